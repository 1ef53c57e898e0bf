// Toda's integrals are tr(L^n)/n. Flaschka's matrix L has the velocities on its diagonal, and
// exp(-r/2) beside it. So each site adds the walks of n steps that lead back to it.
#pragma once

#include "chain/readings.hpp"

namespace ejecta::chain {

inline constexpr int kFirstTodaIntegral = 3;
inline constexpr int kLastTodaIntegral = 8;

/// They are counted from the even chain at rest. A pinned end is a mirror.
struct TodaTerms {
    static constexpr const char* kName = "toda_terms";
    using Terms = Vec<double, kLastTodaIntegral - kFirstTodaIntegral + 1>;
    Shape shape;
    double stiffness;  ///< these two are of the Toda chain that is nearest
    double inverse_length;
    const SiteValues* values;

    EJECTA_HD Terms operator()(Index member, Index site) const {
        const SiteValues* own = values + member * shape.sites();
        Row diagonal{};
        Row beside{};
        for (int n = 1; n < kWidth - 1; ++n) {
            const Image at = image_of(2 * (std::int64_t{site} + n - kMiddle));
            if (at.is_inside) {
                diagonal[n] = at.sign * inverse_length * own[at.item].velocity *
                              sqrt(own[at.item].mass / stiffness);
            }
            const Image bond = image_of(2 * (std::int64_t{site} + n - kMiddle) + 1);
            if (bond.is_inside) beside[n] = exp(-inverse_length * own[bond.item].stretch / 2);
        }
        const double share = shape.moves(site) ? 1 : 0.5;
        Terms terms{};
        Row walks{};
        walks[kMiddle] = 1;
        double at_rest = 1;
        for (int half = 1; 2 * half <= kLastTodaIntegral; ++half) {
            Row next{};
            for (int n = 1; n < kWidth - 1; ++n)
                next[n] = beside[n - 1] * walks[n - 1] + diagonal[n] * walks[n] +
                          beside[n] * walks[n + 1];
            at_rest *= 2.0 * (2 * half - 1) / half;
            if (half > 1) {
                terms[2 * half - 1 - kFirstTodaIntegral] =
                    share * dot(walks, next) / (2 * half - 1);
                terms[2 * half - kFirstTodaIntegral] =
                    share * (dot(next, next) - at_rest) / (2 * half);
            }
            walks = next;
        }
        return terms;
    }

private:
    static constexpr int kMiddle = kLastTodaIntegral / 2 + 1;
    static constexpr int kWidth = 2 * kMiddle + 1;
    using Row = Vec<double, kWidth>;

    struct Image {
        Index item;
        double sign;
        bool is_inside;
    };

    /// Of a place in half bonds: even for a site, and odd for a bond.
    [[nodiscard]] EJECTA_HD Image image_of(std::int64_t place) const {
        const std::int64_t end = std::int64_t{2} * shape.bonds;
        if (shape.periodic()) return {static_cast<Index>((place % end + end) % end / 2), 1, true};
        double sign = 1;
        for (; place < 0 || place > end; sign = -sign) {
            if (!is_pinned(shape.ends[place < 0 ? 0 : 1])) return {0, 0, false};
            place = place < 0 ? -place : 2 * end - place;
        }
        return {static_cast<Index>(place / 2), sign, true};
    }
};

}  // namespace ejecta::chain
