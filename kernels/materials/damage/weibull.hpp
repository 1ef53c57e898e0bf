#pragma once

#include "materials/solid_state.hpp"

namespace ejecta::damage {

/// What a particle keeps of its flaws.
template <class Real>
struct WeakestFlaw {
    Real weakness;  ///< one over the strain at which it opens; zero until it has been drawn
    Real rank;      ///< how many flaws are expected to be open at that strain
};

/// In a volume V, k V strain^m flaws are open. Cracks grow from them as Grady and Kipp (1980) have
/// it, and a particle fails no further than the share of its flaws that are open, after Benz and
/// Asphaug (1995).
template <class Real>
struct Weibull {
    Real log_k = 0;  ///< k itself is out of the range of single precision
    Real m = 0;      ///< zero if the material has no flaws
    Real flaws_per_particle = 0;
    Real crack_speed = 0;
    Real young_modulus = 0;
    std::uint32_t seed = 0;

    [[nodiscard]] EJECTA_HD bool is_present() const { return m > 0; }

    /// The flaws are a Poisson process. `uniform` is strictly between 0 and 1.
    [[nodiscard]] EJECTA_HD WeakestFlaw<Real> draw(double uniform, Real volume) const {
        const auto rank = static_cast<Real>(-log(uniform));
        return {exp((log_k + log(volume / rank)) / m), rank};
    }

    /// After a time under a strain that opens the weakest flaw.
    [[nodiscard]] EJECTA_HD Real grown(Real damage, const WeakestFlaw<Real>& flaw, Real strain,
                                       Real time_over_radius) const {
        constexpr Real kMostExponent = 60;
        const Real open =
            1 + flaw.rank * (exp(min(m * log(strain * flaw.weakness), kMostExponent)) - 1);
        const Real size = std::cbrt(damage) + crack_speed * time_over_radius;
        return clamp(min(size * square(size), open / flaws_per_particle), damage, Real{1});
    }

    template <class To>
    [[nodiscard]] Weibull<To> in(const eos::Units& units) const {
        return {To(log_k + 3 * std::log(units.length)),
                To(m),
                To(flaws_per_particle),
                To(crack_speed / units.velocity),
                To(young_modulus / units.pressure()),
                seed};
    }
};

}  // namespace ejecta::damage
