#pragma once

#include "materials/solid_state.hpp"

namespace ejecta::damage {

/// Ductile failure, which comes sooner in tension: Johnson and Cook (1985), under their names.
template <class Real>
struct JohnsonCook {
    Real d1;
    Real d2;
    Real d3;
    Real d4;
    Real d5;
    Real least_strain;    ///< some fits fall below zero in strong tension
    Real reference_time;  ///< one over the reference rate

    template <class T>
    [[nodiscard]] EJECTA_HD T failure_strain(const SolidState<T>& state, T equivalent) const {
        constexpr Real kMostTriaxiality = 1.5;  // the fits reach no further
        constexpr Real kMostExponent = 30;
        const T triaxiality = min(ratio_or_zero(-state.pressure, equivalent), kMostTriaxiality);
        return max((d1 + d2 * exp(min(d3 * triaxiality, kMostExponent))) *
                       rate_factor(d4, state, reference_time) *
                       (1 + d5 * state.homologous_temperature),
                   least_strain);
    }

    template <class To>
    [[nodiscard]] JohnsonCook<To> in(const eos::Units& units) const {
        return {To(d1),
                To(d2),
                To(d3),
                To(d4),
                To(d5),
                To(least_strain),
                To(reference_time / units.time())};
    }
};

}  // namespace ejecta::damage
