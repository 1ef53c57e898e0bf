#pragma once

#include "pic/classic/state.hpp"
#include "pic/grid/non_reflecting_sides.hpp"

namespace ejecta::pic::classic {

/// The `Cells` of pic/grid/non_reflecting_sides.hpp.
template <class Real, int D>
struct SideCells {
    Grid<Real, D> grid;
    const Status<Real>* status;

    [[nodiscard]] EJECTA_HD double mass(Index node) const { return grid.mass[node]; }

    [[nodiscard]] EJECTA_HD double velocity(int a, Index node) const {
        return grid.flow.velocity[a][node];
    }

    [[nodiscard]] EJECTA_HD double change(int a, Index node) const {
        return grid.tentative.velocity[a][node] - velocity(a, node);
    }

    [[nodiscard]] EJECTA_HD double mean_velocity(int a, Index node) const {
        return static_cast<double>(grid.mean_velocity[a][node]);
    }

    [[nodiscard]] EJECTA_HD double corner_pressure(Index node) const {
        return static_cast<double>(
            bearable_pressure(grid.pressure[node], grid.least_density[node], *status));
    }

    EJECTA_HD void add_change(int a, Index node, double by) const {
        grid.tentative.velocity[a][node] += by;
        grid.mean_velocity[a][node] += static_cast<Real>(by / 2);
    }
};

/// A corner on such a side has shared its work with the ghost cells, which are copies of the last.
/// So the last takes theirs.
template <class Real, int D>
struct TakeGhostsWork {
    static constexpr const char* kName = "take_ghosts_work";
    GridIndex<D> grid_index;
    Grid<Real, D> grid;
    const SideCell<D>* side_cells;  ///< with no node twice
    Real least_energy;

    EJECTA_HD void operator()(Index n) const {
        constexpr int kCorners = GridIndex<D>::kCorners;
        const Index cell = side_cells[n].node;
        if (grid.mass[cell] == 0) return;
        const Vec<Index, D> at = grid_index.coordinates(cell);
        const Real* shares = grid.shares.records + std::ptrdiff_t{cell} * grid.shares.nodes();
        const auto energy = static_cast<Real>(grid.flow.energy[cell]) - least_energy;
        Real heat = 0;
        for (int corner = 0; corner < kCorners; ++corner) {
            const Index node = cell + static_cast<Index>(grid_index.to_corner(corner));
            const Real rate =
                heating_rate(grid.heat_by_mass[node], grid.heat_by_energy[node], energy);
            const int axes = grid_index.non_reflecting_axes(at, corner);
            for (int across = axes; across != 0; across = (across - 1) & axes) {
                for (int material = 0; material < grid.shares.materials; ++material)
                    heat += rate * shares[material * kCorners + (corner ^ across)];
            }
        }
        grid.tentative.energy[cell] += static_cast<double>(heat) / grid.mass[cell];
    }
};

}  // namespace ejecta::pic::classic
