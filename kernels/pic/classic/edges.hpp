// The way into the classic scheme's state from seeds, and the way out to samples.
#pragma once

#include "pic/classic/pressure.hpp"
#include "pic/sample.hpp"

namespace ejecta::pic::classic {

/// A cell takes the momentum and the total energy of its seeds.
template <class Real, int D>
struct Plant {
    static constexpr const char* kName = "plant";
    Seeder<D> seeder;
    Markers<Real, D> particles;
    const Index* start;
    CellFlow<D> flow;

    EJECTA_HD void operator()(Index cell) const {
        Index slot = start[cell];
        double mass = 0;
        Vec<double, D> velocity{};
        double energy = 0;
        seeder.for_each_seed(cell, [&](const Seed<D>& seed) {
            Marker<binning::Values, Real, D> p{};
            mark<Real>(p, seed, cell, slot);
            binning::write(particles, slot++, p);

            mass += seed.mass;
            const double share = seed.mass / mass;
            energy += share * (seed.energy - energy);
            for (int a = 0; a < D; ++a) {
                const double slip = seed.velocity[a] - velocity[a];
                velocity[a] += share * slip;
                energy += share * (1 - share) * square(slip) / 2;
            }
        });
        for (int a = 0; a < D; ++a) flow.velocity[a][cell] = velocity[a];
        flow.energy[cell] = energy;
    }
};

/// The density and the pressure, without viscosity, for the Sampler.
template <class Real, int D>
struct CornerReadings {
    static constexpr const char* kName = "corner_readings";
    Setting<Real, D> setting;
    Grid<Real, D> grid;
    Real* density;
    Real* pressure;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const auto state = corner_state(setting, grid, lanes, at);
        lanes.store(density, state.density);
        lanes.store(pressure, state.pressure);
    }
};

/// A particle has the velocity and energy of its cell. Its density and pressure come from the
/// corners, since a count of the particles in a cell is far too coarse for a metal.
template <class Real, int D>
struct Sampler {
    Markers<Real, D> particles;
    Lattice<D> lattice;
    CellFlow<D> flow;
    const Real* corner_density;
    const Real* corner_pressure;
    const Real* fall_heat;  ///< if particles are still carrying it

    EJECTA_HD Sample<D> operator()(Index index) const {
        Sample<D> sample = sample_marker<Real, D>(particles, index);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) sample.velocity[a] = flow.velocity[a][sample.cell];
        sample.energy = flow.energy[sample.cell];
        if (fall_heat != nullptr) sample.energy += static_cast<double>(fall_heat[index]);

        const auto weights = stencil_at<2>(sample.offset);
        double density = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < lattice.kCorners; ++corner) {
            const Index node = sample.cell + lattice.to_corner(corner);
            density += weights[corner] * static_cast<double>(corner_density[node]);
            sample.pressure += weights[corner] * static_cast<double>(corner_pressure[node]);
        }
        sample.volume = 1 / density;
        return sample;
    }
};

}  // namespace ejecta::pic::classic
