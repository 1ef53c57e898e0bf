// Gas or vapour beside metal.
//
// The transfers turn the slip between dense and thin matter into heat, and nearly all of it goes to
// the thin particles. Their pressure sets them slipping again, and nothing cools them: the heat
// runs away, and their sound speed takes over the time step. So a particle that is hotter than one
// shock could have made it, and far hotter than its cell, gives the excess to the cell, by mass.
#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// Reports the largest energy, internal and kinetic, that a particle has per unit mass.
template <class Real, int D>
struct PeakEnergy {
    static constexpr const char* kName = "peak_energy";
    Particles<Real, D> particles;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        lanes.report_peak(p.energy + dot(p.velocity, p.velocity) / 2);
    }
};

template <class Real, int D>
struct ShareHeat {
    static constexpr const char* kName = "share_heat";
    Particles<Real, D> particles;
    const Index* start;
    Real shock_energy;
    exec::Tally* tally;

    EJECTA_HD void operator()(Index cell) const {
        constexpr Real kMostOverMean = 2;
        const Index begin = start[cell];
        const Index end = start[cell + 1];
        Real hottest = 0;
        for (Index n = begin; n < end; ++n) hottest = max(hottest, particles.energy[n]);
        if (hottest <= shock_energy) return;

        Real mass = 0;
        Real energy = 0;
        for (Index n = begin; n < end; ++n) {
            mass += particles.mass[n];
            energy += particles.mass[n] * particles.energy[n];
        }
        const Real ceiling = max(shock_energy, kMostOverMean * energy / mass);
        if (hottest <= ceiling) return;

        Real excess = 0;
        for (Index n = begin; n < end; ++n)
            excess += particles.mass[n] * max(particles.energy[n] - ceiling, Real{0});
        for (Index n = begin; n < end; ++n)
            particles.energy[n] = min(ceiling, particles.energy[n]) + excess / mass;
        exec::count_atomically(&tally->events[kHeatShared]);
    }
};

}  // namespace ejecta::pic::apic
