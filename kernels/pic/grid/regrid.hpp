// The regrid, or grid change, that follows a blast: the same number of cells, twice as long on each
// axis that has a far side.
#pragma once

#include "pic/grid/metric.hpp"
#include "pic/particles/merge.hpp"

namespace ejecta::pic {

/// Reports the square of the fastest flow among some cells.
template <class Stored, int D>
struct WatchFlow {
    static constexpr const char* kName = "watch_flow";
    Vec<Stored*, D> velocity;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        typename Lanes::Reals speed_squared{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) speed_squared += square(lanes.load(velocity[a]));
        lanes.report_peak(speed_squared);
    }
};

/// The flow that is no disturbance.
template <class Real, int D>
struct Undisturbed {
    Vec<const Real*, D> wind;  ///< null if there is none
    const Real* error;  ///< how far the grid's velocity may be from it, beyond the noise; or null
    Real noise;
};

/// Reports the square of the fastest disturbance among some cells.
template <class Stored, class Real, int D>
struct WatchDisturbance {
    static constexpr const char* kName = "watch_flow";
    Vec<Stored*, D> velocity;
    const Stored* mass;
    Undisturbed<Real, D> ambient;
    Metric<Real, D> metric;
    Real least_density;  ///< of a cell that counts
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        T squared{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            squared += square(lanes.load(velocity[a]) -
                              (ambient.wind[a] != nullptr ? lanes.load(ambient.wind[a]) : T{}));
        }
        const T error =
            ambient.noise + (ambient.error != nullptr ? lanes.load(ambient.error) : T{});
        const T density = lanes.load(mass) * metric.inverse_cell_volume(lanes, at);
        lanes.report_peak(squared > square(error) && density > least_density ? squared : T{});
    }
};

/// How the old cells lie in the new. Both grids have the same indexing.
template <int D>
struct Coarsening {
    GridIndex<D> grid_index;
    exec::NodeBox<D> old_grid;

    /// The old cells that make one new cell along an axis: 1 or 2.
    [[nodiscard]] EJECTA_HD Index factor(int a) const {
        return grid_index.cells[a] / old_grid.extent[a];
    }
};

template <class Real, int D>
EJECTA_HD void coarsen(Marker<binning::Values, Real, D>& p, const Coarsening<D>& change) {
    const Vec<Index, D> old_at = change.grid_index.coordinates(p.cell);
    Vec<Index, D> at;
    for (int a = 0; a < D; ++a) {
        const Index factor = change.factor(a);
        at[a] = change.old_grid.first[a] + (old_at[a] - 1) / factor;
        p.offset[a] = inside_cell<Real>(
            ((old_at[a] - 1) % factor + static_cast<double>(p.offset[a])) / factor);
    }
    p.cell = change.old_grid.index(at);
}

/// Copies the old particles to the new grid. They must lie within their cells.
template <class ParticleArrays, int D>
struct Inherit {
    static constexpr const char* kName = "inherit";
    Coarsening<D> change;
    ParticleArrays from;
    ParticleArrays to;
    Index first_slot;

    EJECTA_HD void operator()(Index n) const {
        auto p = binning::read(from, n);
        coarsen(p, change);
        binning::write(to, first_slot + n, p);
    }
};

}  // namespace ejecta::pic
