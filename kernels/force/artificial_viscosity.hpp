// The artificial viscosity of von Neumann and Richtmyer, which spreads a shock over a few cells,
// with a linear term. The Lagrangian models may add a physical viscosity.
#pragma once

#include "exec/math.hpp"

namespace ejecta::force {

struct ArtificialViscosity {
    double linear;
    double quadratic;
    double dynamic;

    /// z, such that the viscous pressure is -density z rise. `rise` is the cell's gain of
    /// velocity.
    template <class T>
    [[nodiscard]] EJECTA_HD T speed(T sound_speed, T rise, T density, T width) const {
        const T artificial = rise < 0 ? linear * sound_speed - quadratic * rise : T{};
        return dynamic > 0 ? artificial + 4 * dynamic / (3 * density * width) : artificial;
    }
};

}  // namespace ejecta::force
