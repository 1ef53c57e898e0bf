#pragma once

#include "materials/solid_state.hpp"

namespace ejecta::damage {

/// Rock is brittle, until pressure makes it ductile: Ivanov's form.
template <class Real>
struct Shear {
    Real least_strain;
    Real strain_per_pressure;
    Real ductile_pressure;

    template <class T>
    [[nodiscard]] EJECTA_HD T failure_strain(const SolidState<T>& state, T /*equivalent*/) const {
        return max(strain_per_pressure * (state.pressure - ductile_pressure), least_strain);
    }

    template <class To>
    [[nodiscard]] Shear<To> in(const eos::Units& units) const {
        return {To(least_strain), To(strain_per_pressure * units.pressure()),
                To(ductile_pressure / units.pressure())};
    }
};

}  // namespace ejecta::damage
