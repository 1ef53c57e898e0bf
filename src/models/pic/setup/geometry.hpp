// Builds, on the host, the tables that tell the kernels the grid's shape and sides.
#pragma once

#include <vector>

#include "exec/buffer.hpp"
#include "models/pic/input/problem.hpp"
#include "pic/grid/boundary_conditions.hpp"
#include "pic/seeding/seeder.hpp"

namespace ejecta::pic {

template <int D>
[[nodiscard]] GridIndex<D> grid_index_of(const Problem& problem) {
    GridIndex<D> grid_index{};
    grid_index.nodes = 1;
    for (int a = 0; a < D; ++a) {
        grid_index.cells[a] = problem.axes[a].cells;
        grid_index.boundaries[a] = problem.axes[a].boundaries;
        grid_index.is_non_reflecting[a] = {problem.axes[a].is_non_reflecting(0),
                                           problem.axes[a].is_non_reflecting(1)};
        grid_index.stride[a] = grid_index.nodes;
        grid_index.nodes *= grid_index.cells[a] + 2;
    }
    return grid_index;
}

/// For the host. It points into the problem's axes.
template <int D>
[[nodiscard]] Frame<D> frame_of(const Problem& problem) {
    Frame<D> frame{};
    for (int a = 0; a < D; ++a) frame[a] = problem.axes[a].ruler(problem.units.length);
    return frame;
}

/// For the device that has the arena.
template <int D>
[[nodiscard]] Frame<D> frame_in(exec::Arena& arena, const Problem& problem) {
    Frame<D> frame = frame_of<D>(problem);
    for (int a = 0; a < D; ++a) {
        if (problem.axes[a].is_graded()) frame[a].edges = arena.copy_of(*problem.axes[a].edges);
    }
    return frame;
}

template <int D>
[[nodiscard]] Vec<double, D> gravity_of(const Problem& problem) {
    Vec<double, D> gravity{};
    for (int a = 0; a < D; ++a) {
        gravity[a] = problem.gravity[a] * problem.units.time() / problem.units.velocity;
    }
    return gravity;
}

/// The cells that the last grid became; none on the first grid.
template <int D>
[[nodiscard]] exec::NodeBox<D> old_grid_of(const Problem& problem) {
    exec::NodeBox<D> box = grid_index_of<D>(problem).real_cells();
    for (int a = 0; a < D; ++a) {
        box.first[a] = problem.axes[a].old_first;
        box.extent[a] = problem.axes[a].old_cells;
    }
    return box;
}

/// The `depth` layers of real cells along one side.
template <int D>
[[nodiscard]] exec::NodeBox<D> cells_along(const GridIndex<D>& grid_index, int axis, int end,
                                           Index depth) {
    exec::NodeBox<D> box = grid_index.real_cells();
    box.extent[axis] = min(depth, grid_index.cells[axis]);
    if (end == 1) box.first[axis] += grid_index.cells[axis] - box.extent[axis];
    return box;
}

/// The same, with the ghosts that move on their own beyond that side and those that it meets.
template <int D>
[[nodiscard]] exec::NodeBox<D> centres_along(const GridIndex<D>& grid_index, int axis, int end,
                                             Index depth) {
    exec::NodeBox<D> box = cells_along(grid_index, axis, end, depth);
    for (int a = 0; a < D; ++a) {
        for (int side = 0; side < 2; ++side) {
            if (!grid_index.has_free_ghosts(a, side) || (a == axis && side != end)) continue;
            box.first[a] -= 1 - side;
            ++box.extent[a];
        }
    }
    return box;
}

/// One axis's factors of Metric, by coordinate and in the solver's units.
struct AxisMetric {
    Vec<std::vector<double>, 2> half;
    std::vector<double> face;
    std::vector<double> corner_width;
    std::vector<double> mirrored_corner_width;
    std::vector<double> unmirrored_share;
    std::vector<double> inverse_corner_side;
    std::vector<double> inverse_cell_width;
    std::vector<double> centre_width;  ///< the integral of a centre's weight
};

[[nodiscard]] AxisMetric axis_metric(const Problem& problem, int axis);

/// Of each cell, ghosts included, over its own side.
[[nodiscard]] std::vector<double> inner_radii(const GridAxis& axis);

/// The arrays of a Halo.
struct HaloLists {
    std::vector<Index> node;
    std::vector<Index> first_image;
    std::vector<Image> images;
};

/// A corner's only image is at the high end of a periodic axis. A ringed corner has one below the
/// low end too, for a stencil that reaches the next corner.
enum class NodeKind { kCentre, kCorner, kRingedCorner };

[[nodiscard]] HaloLists halo_lists(const Problem& problem, NodeKind kind);
/// Of some rows alone. If they are `unrolled`, a periodic side of the last axis has no images.
[[nodiscard]] HaloLists halo_lists(const Problem& problem, NodeKind kind, Span rows, bool unrolled);

}  // namespace ejecta::pic
