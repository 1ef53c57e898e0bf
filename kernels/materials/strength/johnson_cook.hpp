#pragma once

#include "materials/solid_state.hpp"

namespace ejecta::strength {

/// Hardening by strain and by its rate, and softening by heat: Johnson and Cook (1983), under their
/// names.
template <class Real>
struct JohnsonCook {
    Real a;
    Real b;
    Real n;
    Real c;
    Real m;
    Real reference_time;  ///< one over the reference rate

    template <class T>
    [[nodiscard]] EJECTA_HD T stiffness(const SolidState<T>& /*state*/) const {
        return splat<T>(1);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T yield(const SolidState<T>& state, T /*stiffness*/, T demand) const {
        const T heat = state.homologous_temperature;
        // Most of a target is elastic, and this bound spares it three logarithms.
        const T most_softening = m >= 1 ? heat : m >= Real{0.5} ? sqrt(heat) : splat<T>(1);
        const T least_hardening = n <= 1 ? min(state.plastic_strain, Real{1}) : T{};
        const T least = static_cast<Real>(0.999) * (a + b * least_hardening) * (1 - most_softening);
        if (!any(demand > least)) return least;
        return (a + b * raised(state.plastic_strain, n)) * rate_factor(c, state, reference_time) *
               (1 - raised(heat, m));
    }

    template <class To>
    [[nodiscard]] JohnsonCook<To> in(const eos::Units& units) const {
        return {To(a / units.pressure()),         To(b / units.pressure()), To(n), To(c), To(m),
                To(reference_time / units.time())};
    }
};

}  // namespace ejecta::strength
