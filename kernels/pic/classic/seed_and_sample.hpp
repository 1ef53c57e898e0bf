// The way into the classic scheme's state from seeds, and the way out to samples.
#pragma once

#include "pic/classic/pressure.hpp"
#include "pic/grid/driven_boundaries.hpp"
#include "pic/grid/regrid.hpp"

namespace ejecta::pic::classic {

/// A cell takes the momentum and the total energy of its seeds.
template <class Real, int D>
struct Plant {
    static constexpr const char* kName = "plant";
    Seeder<D> seeder;
    Markers<Real, D> particles;
    const Index* start;
    CellFlow<D> flow;
    std::uint64_t first_id;

    EJECTA_HD void operator()(Index cell) const {
        Index slot = start[cell];
        Mixture<D> mixture;
        seeder.for_each_seed(cell, [&](const Seed<D>& seed) {
            Marker<binning::Values, Real, D> p{};
            set_marker<Real>(p, seed, cell, first_id + slot);
            for (int a = 0; a < D; ++a) p.offset[a] = inside_cell<Real>(seed.offset[a]);
            binning::write(particles, slot++, p);
            mixture.add(seed.mass, seed.velocity, seed.energy);
        });
        flow.set(cell, mixture.velocity, mixture.energy);
    }
};

/// Gives each new cell the momentum and the total energy of the old cells in it.
template <int D>
struct CoarsenCells {
    static constexpr const char* kName = "coarsen_cells";
    Coarsening<D> change;
    exec::NodeBox<D> cells;  ///< within change.old_grid
    const double* old_mass;
    CellFlow<D> old_flow;
    CellFlow<D> flow;

    EJECTA_HD void operator()(Index n) const {
        const Vec<Index, D> at = cells.place(n);
        exec::NodeBox<D> parts = change.old_grid;
        for (int a = 0; a < D; ++a) {
            parts.extent[a] = change.factor(a);
            parts.first[a] = 1 + (at[a] - change.old_grid.first[a]) * change.factor(a);
        }
        Mixture<D> mixture;
        for (Index part = 0; part < parts.size(); ++part) {
            const Index cell = parts.index(parts.place(part));
            Vec<double, D> velocity;
            for (int a = 0; a < D; ++a) velocity[a] = old_flow.velocity[a][cell];
            mixture.add(old_mass[cell], velocity, old_flow.energy[cell]);
        }
        flow.set(change.old_grid.index(at), mixture.velocity, mixture.energy);
    }
};

/// A particle that enters is taken to have just moved from the ghost cell, which holds its state.
template <class Real, int D>
struct Admit {
    static constexpr const char* kName = "admit";
    const InflowParticle<D>* incoming;
    Markers<Real, D> particles;
    Index* keys;
    Real* fall_heat;
    Index first_slot;
    std::uint64_t first_id;

    EJECTA_HD void operator()(Index n) const {
        Marker<binning::Values, Real, D> p{};
        set_marker<Real>(p, incoming[n].seed, incoming[n].source, first_id + incoming[n].number);
        binning::write(particles, first_slot + n, p);
        keys[first_slot + n] = incoming[n].cell;
        if (fall_heat != nullptr) fall_heat[first_slot + n] = 0;
    }
};

template <int D>
struct FillSources {
    static constexpr const char* kName = "fill_sources";
    const HeldCell<D>* sources;
    CellFlow<D> flow;

    EJECTA_HD void operator()(Index n) const {
        flow.set(sources[n].node, sources[n].velocity, sources[n].energy);
    }
};

/// The density and the pressure, without viscosity, for the Sampler.
template <class Real, int D>
struct CornerReadings {
    static constexpr const char* kName = "corner_readings";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    Real* density;
    Real* pressure;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const auto state = corner_state(constants, grid, lanes, at);
        lanes.store(density, state.density);
        lanes.store(pressure, state.pressure);
    }
};

/// A particle has the velocity and energy of its cell. Its density and pressure come from the
/// corners, since a count of the particles in a cell is far too coarse for a metal.
template <class Real, int D>
struct Sampler {
    Markers<Real, D> particles;
    GridIndex<D> grid_index;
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

        const auto weights = shape_functions_at<2>(sample.offset);
        double density = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < grid_index.kCorners; ++corner) {
            const Index node = sample.cell + grid_index.to_corner(corner);
            density += weights[corner] * static_cast<double>(corner_density[node]);
            sample.pressure += weights[corner] * static_cast<double>(corner_pressure[node]);
        }
        sample.volume = 1 / density;
        return sample;
    }
};

template <class Real, int D>
struct RaisePeakPressure {
    static constexpr const char* kName = "raise_peak_pressure";
    Sampler<Real, D> sampler;
    Real* peak;

    EJECTA_HD void operator()(Index n) const {
        peak[n] = max(peak[n], static_cast<Real>(sampler(n).pressure));
    }
};

}  // namespace ejecta::pic::classic
