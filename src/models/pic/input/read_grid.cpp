#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "models/pic/input/keys.hpp"
#include "models/pic/input/read_problem.hpp"

namespace ejecta::pic {
namespace {

using config::Node;

constexpr double kRoundingInCells = 1e-9;
constexpr double kMostGradedCells = 1e7;

bool is_too_great_a_jump(double side, double next) {
    return std::max(side / next, next / side) > kMostJump * (1 + kRoundingInCells);
}

/// Edges that are evenly spaced make a uniform axis, which is quicker and which any reader can
/// draw.
void set_edges(GridAxis& axis, std::vector<double> edges) {
    axis.cells = static_cast<Index>(edges.size() - 1);
    axis.lower = edges.front();
    axis.upper = edges.back();
    const Ruler even = axis.ruler();
    for (Index n = 0; n < axis.cells; ++n) {
        if (std::abs(even.in_cells(edges[n]) - n) <= kRoundingInCells) continue;
        axis.edges = std::make_shared<const std::vector<double>>(std::move(edges));
        return;
    }
}

std::vector<double> read_edges(const Node& list, bool is_radial) {
    std::vector<double> edges;
    for (const Node& node : list.children()) {
        const double edge = node.number();
        const std::size_t n = edges.size();
        if (n == 0 && is_radial && edge < 0)
            node.fail("a radius cannot be negative; give 0 to start at the axis");
        if (n > 0 && edge == edges.back())
            node.fail(fmt::format("{} is repeated; give each edge once", edge));
        if (n > 0 && !(edge > edges.back() && std::isnormal(edge - edges.back()))) {
            node.fail(fmt::format("{} is not above the edge before it, {}; sort them upwards", edge,
                                  edges.back()));
        }
        edges.push_back(edge);
    }
    for (std::size_t n = 2; n < edges.size(); ++n) {
        const double side = edges[n - 1] - edges[n - 2];
        if (!is_too_great_a_jump(side, edges[n] - edges[n - 1])) continue;
        list[n].fail(fmt::format(
            "a cell of {:.4g} m follows one of {:.4g} m, and neighbours may differ by a factor of "
            "{} at most; add edges so that the size changes gradually",
            edges[n] - edges[n - 1], side, kMostJump));
    }
    return edges;
}

/// How far from the uniform zone each new edge lies, until `distance` is covered.
std::vector<double> growing_cells(const Node& bound, double side, double ratio, double distance) {
    std::vector<double> reach;
    for (double covered = 0, next = side; distance - covered > kRoundingInCells * side;) {
        if (static_cast<double>(reach.size()) >= kMostGradedCells) {
            bound.fail(fmt::format(
                "would take over {:.0g} cells; bring it nearer, or raise grid.extend.ratio",
                kMostGradedCells));
        }
        next *= ratio;
        reach.push_back(covered += next);
    }
    return reach;
}

/// There is nothing beyond the axis, so the cells towards it shrink alike to end there.
void end_at_axis(const Node& bound, std::vector<double>& reach, const GridAxis& axis) {
    if (reach.empty() || reach.back() < axis.lower) return;
    const double whole = reach.back();
    for (double& distance : reach) distance = distance / whole * axis.lower;
    if (is_too_great_a_jump(axis.side(1), reach.front()))
        bound.fail("leaves too little room for a cell before the axis; give grid.lower 0 instead");
}

void extend(const Node& node, int a, int dimension, bool is_radial, GridAxis& axis) {
    const Ruler even = axis.ruler();
    Vec<std::vector<double>, 2> reach;
    for (int end = 0; end < 2; ++end) {
        const char* key = end == 0 ? "lower" : "upper";
        if (!node[key].exists()) continue;
        const Node bound = per_axis(node[key], dimension)[a];
        const double own = end == 0 ? axis.lower : axis.upper;
        const double distance = (bound.number() - own) * (end == 0 ? -1 : 1);
        if (distance < -kRoundingInCells * even.mean_side) {
            bound.fail(fmt::format("{} is inside the uniform zone; give grid.{}'s {} or {}",
                                   bound.number(), key, own, end == 0 ? "less" : "more"));
        }
        if (is_radial && bound.number() < 0)
            bound.fail("a radius cannot be negative; give 0 to start at the axis");
        reach[end] = growing_cells(bound, even.mean_side, node["ratio"].number(), distance);
        if (is_radial && end == 0) end_at_axis(bound, reach[end], axis);
    }
    if (reach[0].empty() && reach[1].empty()) return;
    if (axis.cells > kMostGradedCells)
        node.fail(fmt::format("{} cells are too many to extend; use fewer", axis.cells));
    std::vector<double> edges;
    for (const double distance : reach[0]) edges.push_back(axis.lower - distance);
    std::reverse(edges.begin(), edges.end());
    for (Index cell = 1; cell <= axis.cells; ++cell) edges.push_back(even.position(cell, 0));
    edges.push_back(axis.upper);
    for (const double distance : reach[1]) edges.push_back(axis.upper + distance);
    set_edges(axis, std::move(edges));
}

void read_uniform_zone(const Node& grid, Problem& problem) {
    const int dimension = problem.dimension();
    const Point lower = read_point(grid["lower"], dimension);
    const Point upper = read_point(grid["upper"], dimension);
    if (problem.curvature > 0 && lower[0] < 0)
        grid["lower"][0].fail("a radius cannot be negative; give 0 to start at the axis");
    for (int a = 0; a < dimension; ++a) {
        GridAxis& axis = problem.axes[a];
        axis.cells = static_cast<Index>(grid["cells"][a].integer());
        axis.lower = lower[a];
        axis.upper = upper[a];
        if (!(axis.side(1) > 0) || !std::isnormal(axis.side(1))) {
            grid["upper"][a].fail(fmt::format(
                "{} leaves no room; give a number above grid.lower's {}", upper[a], lower[a]));
        }
    }
}

/// The key that has an item for each axis.
Node list_of_axes(const Node& grid) {
    const bool has_edges = grid["edges"].exists();
    for (const std::string key : {"cells", "lower", "upper", "extend"}) {
        if (has_edges && grid[key].exists())
            grid[key].fail("cannot go with grid.edges, which gives the whole grid; remove one");
        if (!has_edges && key != "extend" && !grid[key].exists())
            grid[key].fail("is missing; give cells, lower and upper, or else grid.edges");
    }
    return grid[has_edges ? "edges" : "cells"];
}

void name_axes(const std::string& geometry, const Node& list, Problem& problem) {
    const std::size_t dimension = list.children().size();
    problem.curvature = geometry == "cartesian" ? 0 : geometry == "spherical" ? 2 : 1;
    if (geometry == "axisymmetric" && dimension != 2) {
        list.fail(R"(an axisymmetric grid has two axes; give [r, z], or for r alone the geometry )"
                  R"("cylindrical" or "spherical")");
    }
    if (geometry != "axisymmetric" && problem.curvature > 0 && dimension != 1) {
        list.fail(fmt::format(
            R"(a {} grid has the one axis r; give [r], or for [r, z] the geometry "axisymmetric")",
            geometry));
    }
    for (std::size_t a = 0; a < dimension; ++a)
        problem.axes.push_back({std::string(1, problem.curvature > 0 ? "rz"[a] : "xyz"[a])});
}

}  // namespace

void read_grid(const Node& grid, Problem& problem) {
    const Node list = list_of_axes(grid);
    name_axes(grid["geometry"].text(), list, problem);
    if (!grid["edges"].exists()) read_uniform_zone(grid, problem);
    const Node extension = grid["extend"];
    if (extension.exists() && !extension["lower"].exists() && !extension["upper"].exists())
        extension.fail("has no box to cover; give lower, upper or both");
    double nodes = 1;
    for (int a = 0; a < problem.dimension(); ++a) {
        const bool is_radial = a == 0 && problem.curvature > 0;
        GridAxis& axis = problem.axes[a];
        if (grid["edges"].exists()) set_edges(axis, read_edges(list[a], is_radial));
        if (extension.exists()) extend(extension, a, problem.dimension(), is_radial, axis);
        nodes *= axis.cells + 2;
    }
    problem.grid_changes_left = grid["max_changes"].integer();
    problem.minds_long_cells = grid["long_cells"].boolean();
    problem.disturbance = grid["disturbance"].number();
    constexpr double kMostNodes = std::numeric_limits<Index>::max() / 2.0;
    if (nodes > kMostNodes) {
        list.fail(fmt::format("{:.3g} cells are too many for one device; use under {:.3g}", nodes,
                              kMostNodes));
    }
}

void check_grading(const Node& root, const GridAxis& axis, int number) {
    if (!axis.is_graded()) return;
    const Node key =
        root["grid"]["edges"].exists() ? root["grid"]["edges"][number] : root["grid"]["extend"];
    if (axis.has(BoundaryRole::kFar)) {
        root["boundaries"][axis.name].fail(fmt::format(
            R"(a "far" side doubles equal cells, and {} grades this axis; use "outflow" or )"
            R"("absorbing", or leave the axis uniform)",
            key.path()));
    }
    if (axis.is_periodic() && is_too_great_a_jump(axis.side(1), axis.side(axis.cells))) {
        key.fail(fmt::format(
            "the periodic axis {} joins a cell of {:.4g} m to one of {:.4g} m, and neighbours may "
            "differ by a factor of {} at most; grade both ends alike",
            axis.name, axis.side(axis.cells), axis.side(1), kMostJump));
    }
}

}  // namespace ejecta::pic
