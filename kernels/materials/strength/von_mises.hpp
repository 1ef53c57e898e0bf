#pragma once

#include "materials/solid_state.hpp"

namespace ejecta::strength {

/// Perfect plasticity.
template <class Real>
struct VonMises {
    Real yield_stress;

    template <class T>
    [[nodiscard]] EJECTA_HD T stiffness(const SolidState<T>& /*state*/) const {
        return splat<T>(1);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T yield(const SolidState<T>& /*state*/, T /*stiffness*/,
                                    T /*demand*/) const {
        return splat<T>(yield_stress);
    }

    template <class To>
    [[nodiscard]] VonMises<To> in(const eos::Units& units) const {
        return {To(yield_stress / units.pressure())};
    }
};

}  // namespace ejecta::strength
