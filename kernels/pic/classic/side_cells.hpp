#pragma once

#include "pic/classic/state.hpp"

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

}  // namespace ejecta::pic::classic
