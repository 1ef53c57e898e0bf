// What is read off a chain. A `Sites` is a kernel that gives the Reading of (member, site).
#pragma once

#include "chain/state.hpp"
#include "exec/kernel.hpp"
#include "force/laws.hpp"
#include "force/program.hpp"

namespace ejecta::chain {

/// Of one site and the bond that follows it.
enum Term {
    kThermal,  ///< m v²
    kStretch,  ///< the bond's length less the spacing
    kPressure,
    kVirial,  ///< length times pressure
    kFlux,    ///< between two moving sites
    kSpeed,
    kAveragedTerms,
    kMass = kAveragedTerms,
    kMomentum,
    kPotential,     ///< of the bond and of the site
    kHeat,          ///< from the thermostat
    kTangent,       ///< its squared size
    kDisplacement,  ///< zero unless there is a potential on the sites
    kTerms,
};
using Reading = Vec<double, kTerms>;
using Averaged = Vec<double, kAveragedTerms>;

/// What the measures see of a site and the bond that follows it.
struct SiteValues {
    double mass;  ///< zero if it is pinned
    double velocity;
    double stretch;
    double displacement;
    double energy;
};

EJECTA_HD double energy_of(const Reading& reading) {
    return reading[kThermal] / 2 + reading[kPotential];
}

EJECTA_HD SiteValues values_of(const Reading& reading) {
    return {reading[kMass], reading[kSpeed], reading[kStretch], reading[kDisplacement],
            energy_of(reading)};
}

inline constexpr double kTurn = 2 * std::numbers::pi;

EJECTA_HD void read_particle(Reading& reading, bool moves, double mass, double velocity) {
    reading[kSpeed] = velocity;
    if (!moves) return;
    reading[kMass] = mass;
    reading[kMomentum] = mass * velocity;
    reading[kThermal] = mass * velocity * velocity;
}

template <class Real>
struct SpringSites {
    static constexpr const char* kName = "read_sites";
    Shape shape;
    force::Bond<double> bond;
    force::Program<double> of_bond;  ///< if present, in place of that law; by the stretch
    force::Program<double> of_site;
    double mean_r;
    double origin;
    InverseMasses<Real> inverse_masses;
    State<Real> state;
    const Index* turns;  ///< see Unwind; or null

    EJECTA_HD Reading operator()(Index member, Index site) const {
        const Index first = member * shape.sites();
        const auto at = [&](const Real* array) { return static_cast<double>(array[first + site]); };
        Reading reading{};
        read_particle(reading, shape.moves(site),
                      1 / static_cast<double>(inverse_masses.at(first + site)), at(state.v));
        if (state.heat != nullptr) reading[kHeat] = state.heat[first + site];
        if (state.tangent_r != nullptr)
            reading[kTangent] = square(at(state.tangent_r)) + square(at(state.tangent_v));
        if (state.u != nullptr) {
            reading[kDisplacement] = at(state.u);
            if (shape.moves(site)) reading[kPotential] = run(of_site, at(state.u))[0];
            if (state.tangent_u != nullptr) reading[kTangent] += square(at(state.tangent_u));
        }
        if (site == shape.bonds) return reading;
        const double r = origin + at(state.r);
        const Vec<double, 2> own = of_bond.is_present()
                                       ? run(of_bond, (origin - mean_r) + at(state.r))
                                       : Vec<double, 2>{bond.energy(r), bond.tension(r)};
        const double wound = turns != nullptr ? kTurn * turns[first + site] : 0;
        reading[kStretch] = r - mean_r + wound;
        reading[kPotential] += own[0];
        reading[kPressure] = -own[1];
        reading[kVirial] = (r + wound + bond.rest_length()) * reading[kPressure];
        if (shape.moves(site) && shape.moves(shape.next(site))) {
            const auto next_speed = static_cast<double>(state.v[first + shape.next(site)]);
            reading[kFlux] = reading[kPressure] * (reading[kSpeed] + next_speed) / 2;
        }
        return reading;
    }
};

struct MeanSites {
    static constexpr const char* kName = "read_means";
    const Averaged* sums;
    Index sites;
    double samples;

    EJECTA_HD Reading operator()(Index member, Index site) const {
        Reading reading{};
        EJECTA_UNROLL
        for (int term = 0; term < kAveragedTerms; ++term)
            reading[term] = sums[member * sites + site][term] / samples;
        return reading;
    }
};

template <class Sites>
struct Sample {
    static constexpr const char* kName = "sample";
    Sites read;
    Averaged* sums;

    EJECTA_HD void operator()(Index item) const {
        const Reading reading = read(item / read.shape.sites(), item % read.shape.sites());
        EJECTA_UNROLL
        for (int term = 0; term < kAveragedTerms; ++term) sums[item][term] += reading[term];
    }
};

template <class Sites>
struct CopyOut {
    static constexpr const char* kName = "copy_out";
    Sites read;
    Index sites;
    Index first;
    Reading* out;

    EJECTA_HD void operator()(Index n) const {
        out[n] = read((first + n) / sites, (first + n) % sites);
    }
};

template <class Sites>
struct CopyValues {
    static constexpr const char* kName = "copy_values";
    Sites read;
    SiteValues* out;

    EJECTA_HD void operator()(Index item) const {
        out[item] = values_of(read(item / read.shape.sites(), item % read.shape.sites()));
    }
};

/// What is left of an angle, of which the whole turns are added to `turns`.
EJECTA_HD double unwound(double angle, Index& turns) {
    constexpr double kMost = std::numeric_limits<Index>::max();
    const double whole = floor(angle / kTurn + 0.5);
    if (!(std::abs(turns + whole) < kMost)) return angle;
    turns = static_cast<Index>(turns + whole);
    return angle - kTurn * whole;
}

/// Takes whole turns out of a rotor's angle, which would else outgrow single precision.
struct Unwind {
    static constexpr const char* kName = "unwind";
    float* r;
    Index* turns;

    EJECTA_HD void operator()(Index item) const {
        r[item] = static_cast<float>(unwound(static_cast<double>(r[item]), turns[item]));
    }
};

/// The product of the velocities of two moving sites that are `lag` apart.
template <class Real>
struct VelocityProducts {
    static constexpr const char* kName = "velocity_products";
    Shape shape;
    const Real* v;
    Index lag;

    EJECTA_HD Vec<double, 1> operator()(Index member, Index site) const {
        const Index back = site - lag + (shape.periodic() && site < lag ? shape.sites() : 0);
        if (!shape.moves(site) || !shape.moves(back)) return {};
        const Real* own = v + member * shape.sites();
        return {static_cast<double>(own[site]) * static_cast<double>(own[back])};
    }
};

/// Leaves in `found` how far the first failed site is from the end of all the sites.
template <class Real>
struct FindFailure {
    static constexpr const char* kName = "find_failure";
    Shape shape;
    BondIn<Real> bond;
    State<Real> state;
    Index* found;

    EJECTA_HD void operator()(Index item) const {
        const bool holds = item % shape.sites() == shape.bonds || bond.holds(state.r[item]);
        if (!holds || !std::isfinite(state.v[item]))
            exec::raise_atomically(found, shape.all_sites() - item);
    }
};

template <class Real>
struct ScaleTangent {
    static constexpr const char* kName = "scale_tangent";
    Index sites;
    const Real* factors;
    State<Real> state;

    EJECTA_HD void operator()(Index item) const {
        state.tangent_r[item] *= factors[item / sites];
        state.tangent_v[item] *= factors[item / sites];
        if (state.tangent_u != nullptr) state.tangent_u[item] *= factors[item / sites];
    }
};

}  // namespace ejecta::chain
