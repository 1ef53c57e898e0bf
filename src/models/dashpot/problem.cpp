#include "models/dashpot/problem.hpp"

#include <fmt/core.h>

#include <numbers>
#include <numeric>

#include "ejecta/error.hpp"
#include "materials/keys.hpp"
#include "modelling/support/expression_compiler.hpp"
#include "modelling/support/size_limits.hpp"

namespace ejecta::dashpot {
namespace {

using config::Node;

void read_zones(const Node& root, Problem& problem) {
    double lower = root["lower"].number();
    if (problem.geometry.dimension > 1 && lower < 0)
        root["lower"].fail("a radius cannot be negative; give 0 or more");
    for (const Node& node : root["layers"].children()) {
        if (problem.cells + node["cells"].number() > kMostItems)
            node["cells"].fail(
                fmt::format("one device can index {:.3g} cells in all; give fewer", kMostItems));
        const int material = material_number(node["material"], problem.materials);
        problem.zones.push_back(
            {Layer(node, lower, problem.materials[material]), material,
             static_cast<Index>(node["cells"].integer()), node["width_ratio"].number(),
             node["energy"].exists() ? std::optional(node["energy"].number()) : std::nullopt});
        lower = problem.zones.back().layer.upper();
        problem.cells += problem.zones.back().cells;
    }
}

void read_ends(const Node& ends, Problem& problem) {
    for (std::size_t side = 0; side < 2; ++side) {
        const Node node = ends.is_list() ? ends[side] : ends;
        End& end = problem.ends[side];
        const std::string kind = node.is_text() ? node.text() : node["kind"].text();
        if (side == 0 && problem.geometry.dimension > 1 && problem.zones[0].layer.lower() == 0) {
            if (ends.is_list() && kind != "wall")
                node.fail(R"(this end is the centre; give "wall", or a positive lower)");
            end.is_piston = true;
            continue;
        }
        end.is_piston = kind == "wall" || kind == "piston";
        if (node.is_text()) continue;
        const Node drive = node[end.is_piston ? "speed" : "pressure"];
        const Formula formula(drive, {"t"});
        static_cast<void>(formula({}));
        problem.rule.begins_gently |= !formula.is_constant();
        end.drive = compile_expression(drive, {"t"}, problem.code);
    }
}

/// The share of a zone's thickness that its first cells take.
double share_below(const Zone& zone, Index cells) {
    if (zone.width_ratio == 1 || zone.cells == 1) return 1.0 * cells / zone.cells;
    const double growth = std::log(zone.width_ratio) / (zone.cells - 1);
    return std::expm1(growth * cells) / std::expm1(growth * zone.cells);
}

}  // namespace

double Problem::angle() const {
    return geometry.dimension == 1 ? 1 : 2 * (geometry.dimension - 1) * std::numbers::pi;
}

Problem read_problem(const Node& root) {
    Problem problem;
    problem.source = root.source();
    const std::string geometry = root["geometry"].text();
    problem.geometry = {geometry == "planar" ? 1 : geometry == "cylindrical" ? 2 : 3};
    problem.materials = read_fluids(root["materials"], R"(the model "dashpot")");
    read_zones(root, problem);
    read_ends(root["ends"], problem);
    const Node viscosity = root["viscosity"];
    problem.viscosity = {viscosity["linear"].number(), viscosity["quadratic"].number(),
                         viscosity["dynamic"].number()};
    const Node time = root["time"];
    static_cast<void>(at_most_one(time, {"courant", "step"}));
    if (time["step"].exists()) {
        problem.rule.fixed_dt = time["step"].number();
    } else {
        problem.rule.courant = time["courant"].defaults_to(0.4).number();
    }
    problem.mesh_cells = static_cast<Index>(
        root["output"]["cells"].defaults_to(std::max(problem.cells, 2)).integer());
    return problem;
}

Cells first_cells(const Problem& problem) {
    const auto count = static_cast<std::size_t>(problem.cells);
    Cells cells{std::vector<double>(count + 1),
                std::vector<double>(count + 1),
                std::vector<double>(count),
                std::vector<double>(count),
                {},
                std::vector<std::uint8_t>(count)};
    cells.x[0] = problem.zones[0].layer.lower();
    Index n = 0;
    for (const Zone& zone : problem.zones) {
        for (Index own = 1; own <= zone.cells; ++own, ++n) {
            cells.x[n + 1] =
                std::lerp(zone.layer.lower(), zone.layer.upper(), share_below(zone, own));
            const FlowPoint point = zone.layer.at((cells.x[n] + cells.x[n + 1]) / 2);
            cells.mass[n] = point.density * problem.geometry.volume(cells.x[n], cells.x[n + 1]);
            if (!std::isnormal(cells.mass[n])) {
                throw InputError(fmt::format(
                    "{}: layers.{}: the cell at {:.6g} m has a mass of {}; give the layer fewer "
                    "cells, or change its size or density",
                    problem.source, &zone - problem.zones.data(), cells.x[n], cells.mass[n]));
            }
            cells.energy[n] = point.energy;
            cells.material[n] = static_cast<std::uint8_t>(zone.material);
            // A node takes the mean of its cells' velocities, by mass.
            cells.u[n + 1] = point.velocity;
            cells.u[n] = n == 0 ? point.velocity
                                : std::lerp(cells.u[n], point.velocity,
                                            cells.mass[n] / (cells.mass[n - 1] + cells.mass[n]));
        }
        if (!zone.total_energy) continue;
        const double mass =
            std::accumulate(cells.mass.begin() + n - zone.cells, cells.mass.begin() + n, 0.0);
        std::fill_n(cells.energy.begin() + n - zone.cells, zone.cells,
                    *zone.total_energy / (problem.angle() * mass));
    }
    for (int side = 0; side < 2; ++side) {
        const End& end = problem.ends[side];
        if (end.is_piston)
            cells.u[side * count] =
                (1 - 2 * side) * expression::evaluate(problem.code.data(), end.drive, {}).value;
    }
    return cells;
}

}  // namespace ejecta::dashpot
