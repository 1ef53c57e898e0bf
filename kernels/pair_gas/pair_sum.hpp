#pragma once

#include "exec/inverse_root.hpp"
#include "pair_gas/law.hpp"

namespace ejecta::pair_gas {

/// Adds up the forces of partners, in the order in which they are offered. A GPU thread does so at
/// once. A pack first lines up those that are in range of any lane, without a branch, and then
/// works on several together, since one alone is a long chain of dependent operations.
template <class T, int D>
class PairSum {
public:
    Vec<T, D> force{};
    T power{};

    EJECTA_HD explicit PairSum(const Law& law) : law_(law) {}

    /// `apart(n)` is the way to the n-th partner. They are images in walls of this velocity.
    template <class Apart>
    EJECTA_HD void add(Index begin, Index end, const Vec<double, D>& wall_velocity,
                       Apart apart_from) {
        const bool is_driven = dot(wall_velocity, wall_velocity) > 0;
        if (is_driven) finish();
        const double range = square(law_.cutoff);
        while (begin < end) {
            const Index last = kAlone ? end : min(end, begin + kRoom - waiting_);
            Index waiting = waiting_;
            for (Distance n = begin; n < last; ++n) {
                const Vec<T, D> apart = apart_from(n);
                const T squared = dot(apart, apart);
                const auto in_range = (squared < range) & (squared > 0);
                if constexpr (kAlone) {
                    if (in_range)
                        apply(visit_held(law_.bare,
                                         [&](const auto& bare) { return pull(bare, squared); }),
                              apart, wall_velocity);
                } else {
                    queue_[waiting] = {apart, in_range ? squared : splat<T>(range)};
                    waiting += any(in_range) ? 1 : 0;
                }
            }
            waiting_ = waiting;
            begin = last;
            if (is_driven || waiting_ == kRoom) finish(wall_velocity);
        }
    }

    EJECTA_HD void finish([[maybe_unused]] const Vec<double, D>& wall_velocity = {}) {
        if constexpr (!kAlone) {
            for (Index n = 0; n < kTogether - 1; ++n)
                queue_[waiting_ + n] = {{}, splat<T>(square(law_.cutoff))};
            visit_held(law_.bare, [&](const auto bare) {
                for (Index first = 0; first < waiting_; first += kTogether) {
                    Vec<T, kTogether> pulls;
                    EJECTA_UNROLL
                    for (Index n = 0; n < kTogether; ++n)
                        pulls[n] = pull(bare, queue_[first + n].squared);
                    EJECTA_UNROLL
                    for (Index n = 0; n < kTogether; ++n) queue_[first + n].squared = pulls[n];
                }
            });
            for (Index n = 0; n < waiting_; ++n)
                apply(queue_[n].squared, queue_[n].apart, wall_velocity);
            waiting_ = 0;
        }
    }

private:
    static constexpr bool kAlone = std::is_arithmetic_v<T>;
    static constexpr Index kRoom = 64;
    static constexpr Index kTogether = 4;

    struct Partner {
        Vec<T, D> apart;
        T squared;  ///< and then the pull
    };

    template <class Bare>
    [[nodiscard]] EJECTA_HD T pull(const Bare& bare, T squared) const {
        const T value = law_.pull(bare, inverse_root(squared));
        return squared < square(law_.cutoff) ? value : T{};
    }

    EJECTA_HD void apply(T pull, const Vec<T, D>& apart, const Vec<double, D>& wall_velocity) {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) force[a] = fma(pull, apart[a], force[a]);
        if (dot(wall_velocity, wall_velocity) > 0)
            power = fma(pull, dot(apart, wall_velocity), power);
    }

    const Law& law_;
    Index waiting_ = 0;
    Vec<Partner, kAlone ? 1 : kRoom + kTogether> queue_;
};

}  // namespace ejecta::pair_gas
