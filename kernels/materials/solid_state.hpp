// What the laws of strength and damage read. Each is a small value type with `in<Real>(units)`.
//
// A law of strength has
//
//   stiffness(state)                   the shear modulus over its first value
//   yield(state, stiffness, demand)    the equivalent stress at which it flows. Where that is more
//                                      than `demand`, any number not less than `demand` will do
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
    T melt_temperature;
    T damage;  ///< the greater of the two kinds
    T plastic_strain;
    T strain_rate_squared;  ///< of the equivalent one, elastic and plastic together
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
EJECTA_HD T rate_factor(Real coefficient, const SolidState<T>& state, Real reference_time) {
    // In two steps, since the square of the time could be out of range.
    const T squared = state.strain_rate_squared * reference_time * reference_time;
    if (coefficient == 0 || !any(squared > 1)) return splat<T>(1);
    return 1 + coefficient / 2 * log(max(squared, Real{1}));
}

}  // namespace ejecta
