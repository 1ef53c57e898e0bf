#pragma once

#include "pair_gas/law.hpp"

namespace ejecta::pair_gas {

/// Adds up the forces of partners, in the order in which they are offered. One that is out of a
/// lane's range adds exactly nothing, so lanes may share partners and it never shows.
template <class T, int D>
struct PairSum {
    Vec<T, D> force{};
    T power{};

    /// `apart_from(n)` is the way to the n-th partner, which is an image in walls of this velocity.
    template <class Apart>
    EJECTA_HD void add(const Law& law, Distance begin, Distance end,
                       const Vec<double, D>& wall_velocity, Apart apart_from) {
        const double range = square(law.cutoff);
        const bool is_driven = dot(wall_velocity, wall_velocity) > 0;
        visit_held(law.bare, [&, range, shift = law.tension_at_cutoff](const auto bare) {
            Vec<T, D> sum = force;
            for (Distance n = begin; n < end; ++n) {
                const Vec<T, D> apart = apart_from(n);
                const T squared = dot(apart, apart);
                const T pull =
                    ((squared < range) & (squared > 0)) ? shifted_pull(bare, shift, squared) : T{};
                EJECTA_UNROLL
                for (int a = 0; a < D; ++a) sum[a] += pull * apart[a];
                if (is_driven) power += pull * dot(apart, wall_velocity);
            }
            force = sum;
        });
    }
};

}  // namespace ejecta::pair_gas
