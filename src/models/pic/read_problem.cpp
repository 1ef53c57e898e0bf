#include "models/pic/read_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace ejecta::pic {
namespace {

using config::Node;

void read_grid(const Node& grid, Problem& problem) {
    const std::vector<Node> cells = grid["cells"].children();
    const auto dimension = static_cast<int>(cells.size());
    problem.axisymmetric = grid["geometry"].text() == "axisymmetric";
    if (problem.axisymmetric && dimension != 2) {
        grid["cells"].fail("an axisymmetric grid has two axes; give [r, z]");
    }
    const Point lower = read_point(grid["lower"], dimension);
    const Point upper = read_point(grid["upper"], dimension);
    if (problem.axisymmetric && lower[0] < 0) {
        grid["lower"][0].fail("a radius cannot be negative; give 0 to start at the axis");
    }
    double nodes = 1;
    for (int a = 0; a < dimension; ++a) {
        const GridAxis axis{std::string(1, problem.axisymmetric ? "rz"[a] : "xyz"[a]),
                            static_cast<Index>(cells[a].integer()), lower[a], upper[a]};
        if (!(axis.spacing() > 0) || !std::isnormal(axis.spacing())) {
            grid["upper"][a].fail(fmt::format(
                "{} leaves no room; give a number above grid.lower's {}", upper[a], lower[a]));
        }
        problem.axes.push_back(axis);
        nodes *= axis.cells + 2;
    }
    constexpr double kMostNodes = std::numeric_limits<Index>::max() / 2.0;
    if (nodes > kMostNodes) {
        grid["cells"].fail(fmt::format("{:.3g} cells are too many for one device; use under {:.3g}",
                                       nodes, kMostNodes));
    }
}

void read_sides(const Node& node, bool starts_at_axis, bool radial, GridAxis& axis) {
    node.defaults_to(starts_at_axis ? R"(["axis", "wall"])" : R"("wall")");
    for (int end = 0; end < 2; ++end) {
        const std::string kind = node.is_text() ? node.text() : node[end].text();
        const bool is_axis = starts_at_axis && end == 0;
        if (kind == "axis" && !is_axis) {
            node.fail(R"(only the side at r = 0 of an axisymmetric grid is an "axis"; use "wall")");
        }
        if (is_axis && kind != "axis" && kind != "wall") {
            node.fail(fmt::format(R"(the side at r = 0 is the axis; give ["axis", "{}"])",
                                  kind == "open" ? "open" : "wall"));
        }
        if (radial && kind == "periodic")
            node.fail(R"(r cannot be periodic; use "wall" or "open")");
        axis.sides[end] = kind == "open"       ? Side::kOpen
                          : kind == "periodic" ? Side::kPeriodic
                                               : Side::kWall;
    }
    if ((axis.sides[0] == Side::kPeriodic) != (axis.sides[1] == Side::kPeriodic)) {
        node.fail(R"(one side cannot be periodic alone; give "periodic" for both)");
    }
}

void read_boundaries(const Node& boundaries, Problem& problem) {
    std::vector<std::string> names;
    for (const GridAxis& axis : problem.axes) names.push_back(axis.name);
    for (const Node& given : boundaries.children()) {
        if (std::count(names.begin(), names.end(), given.name()) == 0) {
            given.fail(fmt::format("this grid has no such axis; use {}", fmt::join(names, " or ")));
        }
    }
    for (GridAxis& axis : problem.axes) {
        const bool radial = axis.name == "r";
        read_sides(boundaries[axis.name], radial && axis.lower == 0, radial, axis);
    }
}

void read_gravity(const Node& gravity, Problem& problem) {
    problem.gravity =
        read_point(gravity.defaults_to(zeros(problem.dimension())), problem.dimension());
    for (int a = 0; a < problem.dimension(); ++a) {
        const GridAxis& axis = problem.axes[a];
        if (problem.gravity[a] != 0 && axis.sides[0] == Side::kPeriodic) {
            gravity[a].fail(fmt::format(
                "gravity along the periodic axis {} has no potential energy; make it 0, or give "
                "that axis walls",
                axis.name));
        }
    }
}

void read_stepping(const Node& root, Problem& problem) {
    const bool apic = problem.scheme == Scheme::kApic;
    const Node time = root["time"];
    if (time["step"].exists()) {
        if (time["courant"].exists()) time["step"].fail("contradicts time.courant; remove one");
        problem.fixed_step = time["step"].number();
    } else {
        problem.courant = time["courant"].defaults_to(apic ? 0.7 : 0.4).number();
    }
    problem.linear_viscosity = root["viscosity"]["linear"].number();
    problem.quadratic_viscosity = root["viscosity"]["quadratic"].defaults_to(apic ? 2 : 1).number();
}

}  // namespace

std::vector<Node> per_axis(const Node& list, int dimension) {
    std::vector<Node> items = list.children();
    if (static_cast<int>(items.size()) != dimension) {
        list.fail(fmt::format("{} does not match grid.cells; give {} value{}, one for each axis",
                              list.quoted(), dimension, dimension == 1 ? "" : "s"));
    }
    return items;
}

Point read_point(const Node& list, int dimension) {
    Point point{};
    const std::vector<Node> items = per_axis(list, dimension);
    for (int a = 0; a < dimension; ++a) point[a] = items[a].number();
    return point;
}

std::string zeros(int dimension) {
    return fmt::format("[{}]", fmt::join(std::vector<int>(dimension), ","));
}

Problem read_problem(const Node& root) {
    Problem problem;
    problem.scheme = root["scheme"].text() == "apic" ? Scheme::kApic : Scheme::kClassic;
    problem.mixed_precision = root["precision"].text() == "mixed";
    read_grid(root["grid"], problem);
    read_boundaries(root["boundaries"], problem);
    read_gravity(root["gravity"], problem);
    read_stepping(root, problem);

    const std::vector<NamedMaterial> materials = read_materials(root["materials"]);
    for (const NamedMaterial& material : materials) {
        problem.material_names.push_back(material.name);
        problem.materials.push_back(material.law);
    }
    read_regions(root, materials, problem);
    problem.units = natural_units(problem);
    return problem;
}

}  // namespace ejecta::pic
