// The artificial viscosity that spreads a shock over a few cells, and the signal speed that it adds
// to. It is von Neumann and Richtmyer's quadratic term, and a linear one.
#pragma once

#include "exec/math.hpp"

namespace ejecta::pic {

template <class Real>
struct ArtificialViscosity {
    Real linear;
    Real quadratic;

    /// The speed nu that makes the viscous pressure -rho nu jump, for a jump in velocity across a
    /// cell. `limiter` is 0 in smooth flow and 1 in a shock.
    template <class T>
    [[nodiscard]] EJECTA_HD T speed(T jump, T sound_speed, T limiter) const {
        return jump < 0 ? limiter * (linear * sound_speed - quadratic * jump) : T{};
    }
};

/// The speed of the fastest signal, which sets the time step.
template <class T>
EJECTA_HD T signal_speed(T flow_speed, T viscous_speed, T sound_speed_squared) {
    return flow_speed + viscous_speed + sqrt(square(viscous_speed) + sound_speed_squared);
}

}  // namespace ejecta::pic
