// What the laws of strength and damage read. Each is a small value type with `in<Real>(units)`.
//
// A law of strength has
//
//   stiffness(state)        the shear modulus over its first value
//   yield(state, demand)    the equivalent stress at which it flows, over that stiffness. Where
//                           it is more than `demand`, any number not less than `demand` will do
//
// and a law of damage has `failure_strain(state, equivalent_stress)`.
#pragma once

#include <limits>

#include "materials/eos/state.hpp"

namespace ejecta {

template <class T>
struct SolidState {
    T pressure;
    T relative_volume;  ///< over the unloaded one
    T temperature;
    T homologous_temperature;  ///< 0 at room temperature or below, and 1 in a melt
    T plastic_strain;
    T strain_rate;  ///< the equivalent one, elastic and plastic together
};

/// For a base that is not negative, and an exponent that is positive.
template <class T, class Real>
EJECTA_HD T raised(T base, Real exponent) {
    constexpr Real kLeast = std::numeric_limits<Real>::min();
    if (!any(base > kLeast)) return T{};
    return base > kLeast ? exp(exponent * log(max(base, kLeast))) : T{};
}

/// Johnson and Cook's, in which a rate below the reference counts as that.
template <class T, class Real>
EJECTA_HD T rate_factor(Real coefficient, T rate_over_reference) {
    if (coefficient == 0 || !any(rate_over_reference > 1)) return splat<T>(1);
    return 1 + coefficient * log(max(rate_over_reference, Real{1}));
}

}  // namespace ejecta
