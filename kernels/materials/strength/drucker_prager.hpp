#pragma once

#include <numbers>

#include "materials/solid_state.hpp"

namespace ejecta::strength {

/// Laws of friction bound the root of J2, which is the equivalent stress over this.
template <class Real>
inline constexpr Real kEquivalentOverShear = std::numbers::sqrt3_v<Real>;

/// Sand and rubble: a strength that grows with the pressure, up to a limit.
template <class Real>
struct DruckerPrager {
    Real cohesion;
    Real friction;
    Real limit;

    template <class T>
    [[nodiscard]] EJECTA_HD T stiffness(const SolidState<T>& /*state*/) const {
        return splat<T>(1);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T shear_strength(T pressure) const {
        return min(cohesion + friction * pressure, limit);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T yield(const SolidState<T>& state, T /*stiffness*/,
                                    T /*demand*/) const {
        return kEquivalentOverShear<Real> * shear_strength(state.pressure);
    }

    template <class To>
    [[nodiscard]] DruckerPrager<To> in(const eos::Units& units) const {
        return {To(cohesion / units.pressure()), To(friction), To(limit / units.pressure())};
    }
};

}  // namespace ejecta::strength
