// Gravitating points, each pulled by all the others of its member. The members lie end to end.
#pragma once

#include <limits>
#include <variant>

#include "exec/inverse_root.hpp"
#include "exec/vectors.hpp"

namespace ejecta::cluster {

struct Bodies {
    Index count;  ///< in one member
    double softening_squared;
    double* mass;
    Vec3* x;
    Vec3* v;
    Vec3* a;
};

struct Push {
    static constexpr const char* kName = "push";
    Bodies bodies;
    double kick;
    double drift;

    EJECTA_HD void operator()(Index n) const {
        bodies.v[n] = bodies.v[n] + kick * bodies.a[n];
        if (drift != 0) bodies.x[n] = bodies.x[n] + drift * bodies.v[n];
    }
};

/// A tile holds some bodies of one member, and all that member's pass through it a block at a time.
template <int D>
struct Pull {
    static constexpr const char* kName = "move";
    static constexpr Index kBlock = 256;
    static constexpr Index kPitch = kBlock + 8;  // a sweep may read a pack past its count
    Bodies bodies;
    Index tile_bodies;  ///< at most kBlock. It changes no bit

    [[nodiscard]] Index tile_slots() const { return min(bodies.count, tile_bodies); }
    [[nodiscard]] std::size_t tile_bytes() const {
        return (2 * D * kPitch + (D + 1) * kBlock) * sizeof(double);
    }

    template <class Team>
    EJECTA_HD void operator()(const Team& team, Index tile) const {
        const Index tiles = groups_of(tile_bodies, bodies.count);
        const Index member_first = tile / tiles * bodies.count;
        const Index first = tile % tiles * tile_bodies;
        const Index own = min(bodies.count - first, tile_bodies);
        auto* x = reinterpret_cast<double*>(team.memory());
        double* pull = x + D * kPitch;
        auto* others = reinterpret_cast<Vec<double, D + 1>*>(pull + D * kPitch);
        team.each(own, [&](Index n) {
            for (int a = 0; a < D; ++a) {
                x[a * kPitch + n] = bodies.x[member_first + first + n][a];
                pull[a * kPitch + n] = 0;
            }
        });
        for (Index block = 0; block < bodies.count; block += kBlock) {
            const Index count = min(bodies.count - block, kBlock);
            team.each(count, [&](Index n) {
                for (int a = 0; a < D; ++a) others[n][a] = bodies.x[member_first + block + n][a];
                others[n][D] = bodies.mass[member_first + block + n];
            });
            team.template sweep<double>(own,
                                        [&](auto at) { add_pulls(at, x, pull, others, count); });
        }
        team.each(own, [&](Index n) {
            for (int a = 0; a < D; ++a)
                bodies.a[member_first + first + n][a] = pull[a * kPitch + n];
        });
    }

private:
    template <class Slots>
    EJECTA_HD void add_pulls(Slots at, const double* x, double* pull,
                             const Vec<double, D + 1>* others, Index count) const {
        using T = decltype(at.load(x));
        Vec<T, D> own;
        Vec<T, D> sum;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            own[a] = at.load(x + a * kPitch);
            sum[a] = at.load(pull + a * kPitch);
        }
        // A body is no distance from itself, so any finite strength will do there.
        const double softening = max(bodies.softening_squared, 1e-36);
        for (Index n = 0; n < count; ++n) {
            Vec<T, D> apart;
            T squared = splat<T>(softening);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                apart[a] = others[n][a] - own[a];
                squared += apart[a] * apart[a];
            }
            const Inverses<T> inverse = inverses_of(squared);
            const T strength = others[n][D] * inverse.whole * inverse.root;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) sum[a] += strength * apart[a];
        }
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) at.store(pull + a * kPitch, sum[a]);
    }
};

struct Surroundings {
    double potential;
    Vec<Index, 2> nearest;  ///< the two nearest bodies, or -1
};

struct LookRound {
    static constexpr const char* kName = "look_round";
    Bodies bodies;
    Surroundings* out;

    EJECTA_HD void operator()(Index n) const {
        Surroundings found{0, {-1, -1}};
        Vec2 least{std::numeric_limits<double>::infinity(),
                   std::numeric_limits<double>::infinity()};
        const Index first = n - n % bodies.count;
        for (Index other = first; other < first + bodies.count; ++other) {
            if (other == n) continue;
            const Vec3 apart = bodies.x[other] - bodies.x[n];
            const double squared = dot(apart, apart);
            found.potential -=
                bodies.mass[other] * inverses_of(squared + bodies.softening_squared).root;
            if (squared >= least[1]) continue;
            const bool nearest = squared < least[0];
            least = nearest ? Vec2{squared, least[0]} : Vec2{least[0], squared};
            found.nearest = nearest ? Vec<Index, 2>{other, found.nearest[0]}
                                    : Vec<Index, 2>{found.nearest[0], other};
        }
        out[n] = found;
    }
};

using Kernels = std::variant<Push, Pull<2>, Pull<3>, LookRound>;

}  // namespace ejecta::cluster
