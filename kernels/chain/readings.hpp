// What is read off a chain. A `Sites` is a kernel that gives the Reading of (member, site).
#pragma once

#include "chain/state.hpp"
#include "exec/kernel.hpp"
#include "force/laws.hpp"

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
    kPotential,
    kHeat,     ///< from the thermostat
    kTangent,  ///< its squared size
    kTerms,
};
using Reading = Vec<double, kTerms>;
using Averaged = Vec<double, kAveragedTerms>;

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
    double mean_r;
    double origin;
    InverseMasses<Real> inverse_masses;
    State<Real> state;

    EJECTA_HD Reading operator()(Index member, Index site) const {
        const Index first = member * shape.sites();
        const auto at = [&](const Real* array) { return static_cast<double>(array[first + site]); };
        Reading reading{};
        read_particle(reading, shape.moves(site),
                      1 / static_cast<double>(inverse_masses.at(first + site)), at(state.v));
        if (state.heat != nullptr) reading[kHeat] = state.heat[first + site];
        if (state.tangent_r != nullptr)
            reading[kTangent] = square(at(state.tangent_r)) + square(at(state.tangent_v));
        if (site == shape.bonds) return reading;
        const double r = origin + at(state.r);
        reading[kStretch] = r - mean_r;
        reading[kPotential] = bond.energy(r);
        reading[kPressure] = -bond.tension(r);
        reading[kVirial] = (r + bond.rest_length()) * reading[kPressure];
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
    }
};

}  // namespace ejecta::chain
