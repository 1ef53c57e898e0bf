#pragma once

#include "exec/kernel.hpp"
#include "quanta/medium.hpp"

namespace ejecta::quanta {

enum Fault { kNoMass, kNoHeat, kOvertaking, kFaults };

/// Beyond an open end the flow is uniform, and each kind is a lattice that moves at one speed.
struct FarField {
    PerKind speed;
    PerKind spacing;
};

/// How one kind stands at one open end.
struct Fringe {
    Index outside;
    Index beyond_margin;
    double outermost;
};

struct Status {
    Vec<Index, kFaults> faults;  ///< for each, one more than a particle that has it; or zero
    Vec<Vec<Fringe, 2>, kMostKinds> fringes;
};

EJECTA_HD int kind_of(const Starts& starts, Index particle) {
    return particle < starts[kMomentum] ? kMass : particle < starts[kEnergy] ? kMomentum : kEnergy;
}

/// One stage of a Runge-Kutta step: `share` of an Euler step from the medium, and the rest of
/// `base`.
struct Move {
    static constexpr const char* kName = "move";
    Medium medium;
    Vec<FarField, 2> far;
    const double* base;
    double share;
    double dt;
    double* to;
    Status* status;

    EJECTA_HD void operator()(Index n) const {
        const Rules& rules = medium.rules;
        const int kind = kind_of(medium.starts, n);
        const double x = medium.positions[n];
        const bool inside = rules.periodic || (x >= rules.lower && x <= rules.upper);
        const double speed =
            inside ? speed_at(n, kind, x) : far[x < rules.lower ? 0 : 1].speed[kind];
        to[n] = base[n] + share * (x - base[n] + dt * speed);
    }

private:
    /// A particle at fault stands still, so that the state can still be looked at.
    [[nodiscard]] EJECTA_HD double stop(Fault fault, Index n) const {
        exec::raise_atomically(&status->faults[fault], n + 1);
        return 0;
    }

    [[nodiscard]] EJECTA_HD double speed_at(Index n, int kind, double x) const {
        const Rules& rules = medium.rules;
        constexpr double kHarmless = 1e-6;  // particles that clump may swap by round-off
        if (n > medium.starts[kind] && medium.positions[n - 1] - x > kHarmless * rules.width)
            return stop(kOvertaking, n);
        PerKind particles{};
        Smoothed own{};
        EJECTA_UNROLL
        for (int other = 0; other < kMostKinds; ++other) {
            if (other == rules.kinds) break;
            const Smoothed smoothed = medium.smoothed(other, x);
            particles[other] = smoothed.density;
            if (other == kind) own = smoothed;
        }
        const Flow flow = flow_of(rules, *medium.law, particles);
        if (!(flow.density > 0)) return stop(kNoMass, n);
        if (!(flow.energy > 0)) return stop(kNoHeat, n);
        const PerKind fluxes = flow.flux();
        const double flux = kind == kMass       ? fluxes[kMass]
                            : kind == kMomentum ? fluxes[kMomentum]
                                                : fluxes[kEnergy];
        return (flux - rules.flux_shift[kind] - rules.diffusivity * own.slope) / own.density;
    }
};

/// An item for each kind.
struct SurveyFringes {
    static constexpr const char* kName = "survey_fringes";
    Medium medium;
    double margin;
    Status* status;

    EJECTA_HD void operator()(Index kind) const {
        const double* own = medium.positions + medium.starts[kind];
        const Index count = medium.starts[kind + 1] - medium.starts[kind];
        const auto below = [&](double x) { return count_below(own, count, x); };
        const double lower = medium.rules.lower;
        const double upper = medium.rules.upper;
        status->fringes[kind][0] = {below(lower), below(lower - margin), own[0]};
        status->fringes[kind][1] = {count - below(upper), count - below(upper + margin),
                                    own[count - 1]};
    }
};

/// Carries each kind's lattice further out where it flows in, and drops it where it flows out.
struct Refill {
    static constexpr const char* kName = "refill";
    Medium medium;
    Vec<FarField, 2> far;
    Starts new_starts;
    Vec<Index, kMostKinds> gained_low;  ///< negative if dropped
    double* to;

    EJECTA_HD void operator()(Index n) const {
        const int kind = kind_of(new_starts, n);
        const Index old = medium.starts[kind] + n - new_starts[kind] - gained_low[kind];
        const Index nearest = clamp(old, medium.starts[kind], medium.starts[kind + 1] - 1);
        to[n] =
            medium.positions[nearest] + (old - nearest) * far[old < nearest ? 0 : 1].spacing[kind];
    }
};

/// The density of each kind of particle, at the centres of an even mesh.
struct SampleMesh {
    static constexpr const char* kName = "sample_mesh";
    Medium medium;
    double lower;
    double spacing;
    PerKind* out;

    EJECTA_HD void operator()(Index cell) const {
        for (int kind = 0; kind < medium.rules.kinds; ++kind)
            out[cell][kind] = medium.smoothed(kind, lower + (cell + 0.5) * spacing).density;
    }
};

}  // namespace ejecta::quanta
