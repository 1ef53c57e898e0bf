#pragma once

#include "materials/eos/state.hpp"

namespace ejecta::eos {

/// The constants of J. H. Tillotson, General Atomic report GA-3216 (1962), under his names.
struct TillotsonConstants {
    double density;
    double a;
    double b;
    double bulk_a;  ///< A
    double bulk_b;  ///< B
    double e0;
    double alpha;
    double beta;
    double e_iv;  ///< vaporisation begins
    double e_cv;  ///< vaporisation is complete
};

/// A metal from solid to vapour. docs/method.md has the formulas.
template <class Real>
struct Tillotson {
    Real volume0;
    Real a;
    Real b;
    Real bulk_a;
    Real bulk_b;
    Real inverse_e0;
    Real alpha;
    Real beta;
    Real e_iv;
    Real inverse_vaporisation;  ///< 1 / (e_cv - e_iv)

    [[nodiscard]] static Tillotson from(const TillotsonConstants& c) {
        return {1 / c.density, c.a,     c.b,    c.bulk_a, c.bulk_b,
                1 / c.e0,      c.alpha, c.beta, c.e_iv,   1 / (c.e_cv - c.e_iv)};
    }

    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(T volume, T energy, T compression) const {
        const T eta = volume0 / volume;
        const T mu = compression * eta;
        // Not from eta, so that the two divisions overlap.
        const T cold_fraction =
            square(volume0) / (square(volume0) + energy * inverse_e0 * volume * volume);
        const T w = b * cold_fraction;
        const T w_slope = w * (1 - cold_fraction);  // -e dw/de, and half of rho dw/drho

        // With B > A the parabola would turn up again in expansion, and push a vacuum apart.
        const auto elastic = mu >= 0 || bulk_a + bulk_b * mu > 0;
        Branch<T> state{
            (a + w) * energy + (elastic ? (bulk_a + bulk_b * mu) * mu * volume : T{}),
            (a + w + 2 * w_slope) * energy + (elastic ? (bulk_a + 2 * bulk_b * mu) * volume0 : T{}),
            a + w - w_slope};

        const auto vaporising = mu < 0 && energy > e_iv;
        if (any(vaporising)) {
            const Branch<T> hot = vapour(volume, energy, mu, w, w_slope);
            const T progress = (energy - e_iv) * inverse_vaporisation;
            const T share = min(progress, Real{1});
            const auto blend = [&](T cold, T heated) {
                return vaporising ? cold * (1 - share) + heated * share : cold;
            };
            // In thin vapour the cold branch's tension is vast, and all the pressure comes within a
            // sliver of energy. Its true slope would give a sound speed of hundreds of km/s.
            const T latent =
                (hot.flow_work - max(state.flow_work, -bulk_a * volume0)) * inverse_vaporisation;
            state = {blend(state.flow_work, hot.flow_work), blend(state.by_density, hot.by_density),
                     blend(state.by_energy, hot.by_energy) +
                         (vaporising && progress < 1 ? latent : T{})};
        }

        return without_tension(state.flow_work,
                               state.by_density + state.flow_work * state.by_energy,
                               bulk_a * volume0, compression);
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return volume0; }

    template <class To>
    [[nodiscard]] Tillotson<To> in(const Units& units) const {
        return {To(volume0 * units.density),
                To(a),
                To(b),
                To(bulk_a / units.pressure()),
                To(bulk_b / units.pressure()),
                To(inverse_e0 * units.energy()),
                To(alpha),
                To(beta),
                To(e_iv / units.energy()),
                To(inverse_vaporisation * units.energy())};
    }

private:
    template <class T>
    struct Branch {
        T flow_work;
        T by_density;  ///< dp/drho
        T by_energy;   ///< dp/de over rho
    };

    template <class T>
    [[nodiscard]] EJECTA_HD_BULKY Branch<T> vapour(T volume, T energy, T mu, T w, T w_slope) const {
        constexpr Real kFullyFaded = 1e4;  // keeps z squared finite in single precision
        const T z = clamp(volume * (1 / volume0) - 1, Real{0}, kFullyFaded);
        const T fade = exp(-alpha * square(z));
        const T cohesion = bulk_a * exp(-beta * z);
        const T fading = w * energy + cohesion * mu * volume;
        const T fading_by_density = (w + 2 * w_slope) * energy +
                                    cohesion * (volume0 + mu * volume * beta * (z + 1)) +
                                    fading * (2 * alpha) * z * (z + 1);
        return {a * energy + fading * fade, a * energy + fading_by_density * fade,
                a + (w - w_slope) * fade};
    }
};

}  // namespace ejecta::eos
