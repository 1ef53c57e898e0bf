// Specks of gas trapped in condensed matter are squeezed far hotter than anything that the grid
// resolves, and their sound speed would take over the time step. So a particle with over twice the
// energy of the most energetic cell gives the excess to its own cell, by mass.
#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

inline constexpr int kMostOverCell = 2;

template <class Real, int D>
struct ShareHeat {
    static constexpr const char* kName = "share_heat";
    Particles<Real, D> particles;
    const Index* start;
    const Real*
        ceiling_anywhere;  ///< per unit mass, from the last step's cells; zero if that is not known
    exec::Tally* tally;
    exec::Tally* cell_energy;  ///< its peak is raised to each cell's internal and kinetic energy
    Real least_energy;         ///< what energies are counted from here

    EJECTA_HD void operator()(Index bin) const {
        const Index begin = start[bin];
        const Index end = start[bin + 1];
        if (begin == end) return;
        const auto heat = [&](Index n) { return particles.energy[n] - least_energy; };
        Real hottest = 0;
        Real mass = 0;
        Real internal = 0;
        Real twice_kinetic = 0;
        for (Index n = begin; n < end; ++n) {
            hottest = max(hottest, heat(n));
            mass += particles.mass[n];
            internal += particles.mass[n] * heat(n);
            for (int a = 0; a < D; ++a)
                twice_kinetic += particles.mass[n] * square(particles.velocity[a][n]);
        }
        exec::raise_peak(cell_energy, (internal + twice_kinetic / 2) / mass);
        const Real most_energy = *ceiling_anywhere;
        const Real ceiling = max(most_energy, kMostOverCell * internal / mass);
        if (most_energy == 0 || hottest <= ceiling) return;

        Real excess = 0;
        for (Index n = begin; n < end; ++n)
            excess += particles.mass[n] * max(heat(n) - ceiling, Real{0});
        for (Index n = begin; n < end; ++n)
            particles.energy[n] = min(ceiling + least_energy, particles.energy[n]) + excess / mass;
        exec::count_atomically(&tally->events[kHeatShared]);
    }
};

}  // namespace ejecta::pic::apic
