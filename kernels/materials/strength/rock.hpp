#pragma once

#include "materials/strength/drucker_prager.hpp"

namespace ejecta::strength {

/// Lundborg's curve when intact, and friction when damaged: Collins, Melosh and Ivanov (2004).
template <class Real>
struct Rock {
    Real cohesion;
    Real friction;
    Real friction_over_reach;  ///< over the limit less the cohesion
    DruckerPrager<Real> damaged;
    Real softening;  ///< zero if heat has no effect short of melting

    template <class T>
    [[nodiscard]] EJECTA_HD T stiffness(const SolidState<T>& /*state*/) const {
        return splat<T>(1);
    }

    template <class T>
    [[nodiscard]] EJECTA_HD T yield(const SolidState<T>& state, T /*stiffness*/, T demand) const {
        const T pressure = max(state.pressure, T{});
        const T intact = cohesion + friction * pressure / (1 + friction_over_reach * pressure);
        const T broken = min(damaged.shear_strength(pressure), intact);
        const T cold =
            kEquivalentOverShear<Real> * (intact * (1 - state.damage) + broken * state.damage);
        if (softening == 0) return cold;
        // Ohnaka's tanh. This bound on it spares elastic rock the exponential.
        const T coolness =
            softening * max(state.melt_temperature / max(state.temperature, Real{1}) - 1, T{});
        const T least = cold * coolness / (1 + coolness);
        if (!any(demand > least)) return least;
        const T decay = exp(-2 * min(coolness, Real{20}));
        return cold * (1 - decay) / (1 + decay);
    }

    template <class To>
    [[nodiscard]] Rock<To> in(const eos::Units& units) const {
        return {To(cohesion / units.pressure()), To(friction),
                To(friction_over_reach * units.pressure()), damaged.template in<To>(units),
                To(softening)};
    }
};

}  // namespace ejecta::strength
