#include "models/pic/setup/geometry.hpp"

#include <algorithm>
#include <cmath>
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
    if (kind != NodeKind::kCentre && !axis.is_periodic()) return {coordinate, false};
    if (kind == NodeKind::kCorner && coordinate == 0) return {coordinate, false};
    if (coordinate != 0 && coordinate != last + 1) return {coordinate, false};
    const bool low = coordinate == 0;
    if (axis.is_non_reflecting(low ? 0 : 1)) return {low ? 1 : last, false};
    switch (axis.boundaries[low ? 0 : 1]) {
        case Boundary::kWall: return {low ? 1 : last, true};
        case Boundary::kPeriodic: return {low ? last : 1, false};
        default: return {coordinate, false};
    }
}

/// Integrals along one axis, in the solver's units. A ring's or a shell's are per radian.
class AxisMeasure {
public:
    AxisMeasure(const GridAxis& axis, double unit, int curvature)
        : axis_(axis), ruler_(axis.ruler(unit)), unit_(unit), curvature_(curvature) {}

    [[nodiscard]] double side(Index cell) const { return axis_.side(cell) / unit_; }

    /// Or any other side that folds what lies beyond it into the last cell.
    [[nodiscard]] bool is_wall(Index corner) const {
        const int end = corner == 1 ? 0 : 1;
        return (corner == 1 || corner == axis_.cells + 1) &&
               (axis_.boundaries[end] == Boundary::kWall || axis_.is_non_reflecting(end));
    }

    [[nodiscard]] bool is_beyond_wall(Index cell) const {
        return (cell == 0 && is_wall(1)) || (cell == axis_.cells + 1 && is_wall(cell));
    }

    [[nodiscard]] double cell_width(Index cell) const {
        return side(cell) * mean_radial_weight(curvature_, radius(cell, 0.5), side(cell));
    }

    /// The part of a corner's volume that goes with the cell above it (+1) or below it (-1). The
    /// parts of a corner add up to the integral of its weight, and so do those of a centre.
    [[nodiscard]] double share(Index corner, int direction) const {
        const Index near = direction > 0 ? corner : corner - 1;
        const Index far = direction > 0 ? corner - 1 : corner;
        if (is_beyond_wall(near)) return 0;
        if (!axis_.is_graded() && curvature_ < 2) {
            const double centroid = radius(corner, direction / (is_wall(corner) ? 3.0 : 6.0));
            return side(near) / 2 * mean_radial_weight(curvature_, centroid, 0);
        }
        if (is_wall(corner)) return integral(near, direction, [](double f) { return 1 - f; });
        return integral(near, direction, [](double f) { return (1 - f * f) / 2; }) +
               integral(far, -direction, [](double f) { return square(1 - f) / 2; });
    }

private:
    /// An open side close to the axis could put a ghost ring at a negative radius, hence the floor.
    [[nodiscard]] double radius(Index cell, double offset) const {
        const double exact = ruler_.position(cell, offset);
        return cell + offset < 1 ? std::max(exact, side(1) / 12) : exact;
    }

    /// Over a cell, whose fraction counts from its lower edge (+1) or its upper. Gauss's rule of
    /// three points is exact for these.
    template <class Shape>
    [[nodiscard]] double integral(Index cell, int direction, Shape shape) const {
        double sum = 0;
        for (int node = -1; node <= 1; ++node) {
            const double f = 0.5 + node * std::sqrt(0.15);
            sum += (node == 0 ? 8.0 : 5.0) / 18 * shape(f) *
                   mean_radial_weight(curvature_, radius(cell, direction > 0 ? f : 1 - f), 0);
        }
        return sum * side(cell);
    }

    const GridAxis& axis_;
    Ruler ruler_;
    double unit_;
    int curvature_;
};

/// The side moves with the last cell, so its corner is not squeezed across it. In the classic
/// scheme the ghost cell is a copy of the last, and fills that corner's other half.
void release_side(AxisMetric& metric, Index cells, int end, Scheme scheme) {
    const Index last = end == 0 ? 1 : cells;
    metric.face[last + 2 * end - 1] = metric.face[last];
    metric.mirrored_corner_width[last + end] = 0;
    if (scheme != Scheme::kApic)
        metric.corner_width[last + end] = metric.half[0][last] + metric.half[1][last];
}

}  // namespace

AxisMetric axis_metric(const Problem& problem, int axis) {
    const GridAxis& grid = problem.axes[axis];
    const AxisMeasure measure(grid, problem.units.length, axis == 0 ? problem.curvature : 0);
    const AxisMeasure plane(grid, problem.units.length, 0);

    AxisMetric metric;
    for (Index cell = 0; cell <= grid.cells + 1; ++cell) {
        const double width =
            measure.cell_width(original_of(grid, cell, NodeKind::kCentre).coordinate);
        Vec<double, 2> half{measure.share(cell, 1), measure.share(cell + 1, -1)};
        double length = plane.share(cell, 1) + plane.share(cell + 1, -1);
        metric.centre_width.push_back(half[0] + half[1]);
        if (problem.scheme != Scheme::kApic && !measure.is_beyond_wall(cell)) {
            half = {width / 2, width / 2};
            length = measure.side(cell);
        }
        for (int end = 0; end < 2; ++end) metric.half[end].push_back(half[end]);
        metric.face.push_back(ratio_or_zero(half[0] + half[1], length));
        // The memo's corners reach from one centre of volume to the next.
        const bool between_centres = problem.scheme == Scheme::kRm2628 && cell > 0;
        metric.corner_width.push_back(between_centres
                                          ? metric.half[1][cell - 1] + half[0]
                                          : measure.share(cell, -1) + measure.share(cell, 1));
        const double copies = measure.is_wall(cell) ? 2 : 1;
        metric.mirrored_corner_width.push_back(metric.corner_width.back() * copies);
        metric.unmirrored_share.push_back(1 / copies);
        metric.inverse_corner_side.push_back(2 / (measure.side(cell - 1) + measure.side(cell)));
        metric.inverse_cell_width.push_back(1 / width);
    }
    for (int end = 0; end < 2; ++end) {
        if (grid.is_non_reflecting(end)) release_side(metric, grid.cells, end, problem.scheme);
    }
    return metric;
}

std::vector<double> inner_radii(const GridAxis& axis) {
    std::vector<double> radii;
    for (Index cell = 0; cell <= axis.cells + 1; ++cell) {
        radii.push_back(axis.is_graded() ? axis.ruler().position(cell, 0) / axis.side(cell)
                                         : axis.lower / axis.side(1) + (cell - 1));
    }
    return radii;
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
            const int end = at[a] == 0 ? 0 : 1;
            const bool is_on_wall = original.coordinate != at[a] &&
                                    problem.axes[a].is_in_stretches(end) &&
                                    problem.side_part(a, end, at).is_plain_wall();
            mirrored |= original.mirrored || is_on_wall ? 1 << a : 0;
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
