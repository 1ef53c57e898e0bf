#include "models/pic/setup/geometry.hpp"

#include <algorithm>
#include <tuple>

namespace ejecta::pic {
namespace {

struct Original {
    Index coordinate;
    bool mirrored;
};

/// The real node that a node stands for along one axis; often itself.
Original original_of(const GridAxis& axis, Index coordinate, NodeKind kind) {
    const Index last = axis.cells;
    if (kind != NodeKind::kCentre && axis.boundaries[0] != Boundary::kPeriodic)
        return {coordinate, false};
    if (kind == NodeKind::kCorner && coordinate == 0) return {coordinate, false};
    if (coordinate != 0 && coordinate != last + 1) return {coordinate, false};
    const bool low = coordinate == 0;
    switch (axis.boundaries[low ? 0 : 1]) {
        case Boundary::kWall: return {low ? 1 : last, true};
        case Boundary::kPeriodic: return {low ? last : 1, false};
        default: return {coordinate, false};
    }
}

}  // namespace

AxisMetric axis_metric(const Problem& problem, int axis) {
    const GridAxis& grid = problem.axes[axis];
    const bool radial = problem.axisymmetric && axis == 0;
    const double h = grid.spacing() / problem.units.length;
    const double lower = grid.lower / problem.units.length;
    const Index last = grid.cells;
    const auto is_wall = [&](Index corner) {
        return (corner == 1 && grid.boundaries[0] == Boundary::kWall) ||
               (corner == last + 1 && grid.boundaries[1] == Boundary::kWall);
    };
    const auto beyond_wall = [&](Index cell) {
        return (cell == 0 && is_wall(1)) || (cell == last + 1 && is_wall(last + 1));
    };
    // A ring's volume per radian is its radius times its width. An open side close to the axis
    // could put a ghost ring at a negative radius, hence the floor.
    const auto weight = [&](Index corner, double cells_out) {
        return radial ? std::max(lower + (corner - 1 + cells_out) * h, h / 12) : 1;
    };
    // The part of a corner's volume that lies in the cell above it (+1) or below it (-1).
    const auto share = [&](Index corner, int direction) {
        if (beyond_wall(direction > 0 ? corner : corner - 1)) return 0.0;
        return h / 2 * weight(corner, direction / (is_wall(corner) ? 3.0 : 6.0));
    };

    AxisMetric metric;
    for (Index cell = 0; cell <= last + 1; ++cell) {
        const Index real = original_of(grid, cell, NodeKind::kCentre).coordinate;
        const double width = h * weight(real, 0.5);
        Vec<double, 2> half{share(cell, 1), share(cell + 1, -1)};
        metric.centre_width.push_back(half[0] + half[1]);
        if (problem.scheme != Scheme::kApic && !beyond_wall(cell)) half = {width / 2, width / 2};
        for (int end = 0; end < 2; ++end) metric.half[end].push_back(half[end]);
        metric.face.push_back((half[0] + half[1]) / h);
        // The memo's corners reach from one centre of volume to the next.
        const bool between_centres = problem.scheme == Scheme::kRm2628 && cell > 0;
        metric.corner_width.push_back(between_centres ? metric.half[1][cell - 1] + half[0]
                                                      : share(cell, -1) + share(cell, 1));
        metric.mirrored_corner_width.push_back(metric.corner_width.back() *
                                               (is_wall(cell) ? 2 : 1));
        metric.inverse_cell_width.push_back(1 / width);
    }
    return metric;
}

HaloLists halo_lists(const Problem& problem, NodeKind kind) {
    return halo_lists(problem, kind, problem.axes.back().cells + 2, false);
}

HaloLists halo_lists(const Problem& problem, NodeKind kind, Span rows, bool unrolled) {
    const int last = problem.dimension() - 1;
    Vec<Index, 3> extent{1, 1, 1};
    for (int a = 0; a < problem.dimension(); ++a) extent[a] = problem.axes[a].cells + 2;

    std::vector<std::tuple<Index, Index, int>> links;  // real node, image, mirrored axes
    const auto link = [&](const Vec<Index, 3>& at) {
        Index node = 0;
        Index real = 0;
        int mirrored = 0;
        for (int a = last; a >= 0; --a) {
            const Original original = a == last && unrolled
                                          ? Original{at[a], false}
                                          : original_of(problem.axes[a], at[a], kind);
            node = node * extent[a] + at[a];
            real = real * extent[a] + original.coordinate;
            mirrored |= original.mirrored ? 1 << a : 0;
        }
        if (real != node) links.emplace_back(real, node, mirrored);
    };
    const auto inner = [&](Index at, int a) {
        return extent[a] == 1 || (at > 0 && at < extent[a] - 1);
    };
    const auto along = [&](int a) { return a == last ? rows : Span(extent[a]); };
    for (Index z = along(2).first; z < along(2).end; ++z) {
        for (Index y = along(1).first; y < along(1).end; ++y) {
            const Index stride = inner(y, 1) && inner(z, 2) ? extent[0] - 1 : 1;
            for (Index x = 0; x < extent[0]; x += stride) link({x, y, z});
        }
    }
    std::sort(links.begin(), links.end());

    HaloLists lists;
    for (const auto& [real, image, mirrored] : links) {
        if (lists.node.empty() || lists.node.back() != real) {
            lists.node.push_back(real);
            lists.first_image.push_back(static_cast<Index>(lists.images.size()));
        }
        lists.images.push_back({image, mirrored});
    }
    lists.first_image.push_back(static_cast<Index>(lists.images.size()));
    return lists;
}

}  // namespace ejecta::pic
