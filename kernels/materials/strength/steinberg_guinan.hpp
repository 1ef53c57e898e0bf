#pragma once

#include "materials/solid_state.hpp"

namespace ejecta::strength {

/// For rates so high that they no longer matter. Yield and the shear modulus both rise with
/// pressure and fall with heat: Steinberg, Cochran and Guinan (1980).
template <class Real>
struct SteinbergGuinan {
    Real first_yield;
    Real most_yield;
    Real beta;
    Real n;
    Real per_pressure;
    Real per_kelvin;

    template <class T>
    [[nodiscard]] EJECTA_HD T stiffness(const SolidState<T>& state) const {
        constexpr Real kReferenceTemperature = 300;
        // Keeps the plastic strain finite in a solid that its constants would leave with none.
        constexpr auto kLeast = static_cast<Real>(0.01);
        return max(1 + per_pressure * state.pressure * raised(state.relative_volume, Real{1} / 3) -
                       per_kelvin * (state.temperature - kReferenceTemperature),
                   kLeast);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T yield(const SolidState<T>& state, T stiffness, T demand) const {
        if (n == 0 || !any(demand > first_yield * stiffness)) return first_yield * stiffness;
        return clamp(first_yield * raised(1 + beta * state.plastic_strain, n), first_yield,
                     most_yield) *
               stiffness;
    }

    template <class To>
    [[nodiscard]] SteinbergGuinan<To> in(const eos::Units& units) const {
        return {To(first_yield / units.pressure()),
                To(most_yield / units.pressure()),
                To(beta),
                To(n),
                To(per_pressure * units.pressure()),
                To(per_kelvin)};
    }
};

}  // namespace ejecta::strength
