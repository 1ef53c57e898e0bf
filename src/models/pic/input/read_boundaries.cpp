#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "modelling/support/drive.hpp"
#include "modelling/support/expression_compiler.hpp"
#include "models/pic/input/read_problem.hpp"

namespace ejecta::pic {
namespace {

using config::Node;

void read_sides(const Node& node, GridAxis& axis) {
    static const std::map<std::string, std::pair<Boundary, BoundaryRole>> kinds{
        {"wall", {Boundary::kWall, BoundaryRole::kPlain}},
        {"axis", {Boundary::kWall, BoundaryRole::kPlain}},
        {"open", {Boundary::kOpen, BoundaryRole::kPlain}},
        {"periodic", {Boundary::kPeriodic, BoundaryRole::kPlain}},
        {"inflow", {Boundary::kOpen, BoundaryRole::kInflow}},
        {"piston", {Boundary::kOpen, BoundaryRole::kPiston}},
        {"far", {Boundary::kWall, BoundaryRole::kFar}},
        {"absorbing", {Boundary::kWall, BoundaryRole::kAbsorbing}},
        {"outflow", {Boundary::kOpen, BoundaryRole::kOutflow}}};
    const bool radial = axis.name == "r";
    const bool starts_at_axis = radial && axis.lower == 0;
    node.defaults_to(starts_at_axis ? R"(["axis", "wall"])" : R"("wall")");
    for (int end = 0; end < 2; ++end) {
        const std::string kind = node.is_text() ? node.text() : node[end].text();
        const bool is_axis = starts_at_axis && end == 0;
        if (radial && kind == "periodic")
            node.fail(R"(r cannot be periodic; use "wall" or "open")");
        if (kind == "axis" && !is_axis) {
            node.fail(R"(only the side at r = 0 is an "axis"; use "wall")");
        }
        if (is_axis && kind != "axis" && kind != "wall") {
            node.fail(fmt::format(R"(the side at r = 0 is the axis; give ["axis", "{}"])", kind));
        }
        if (radial && end == 0 && kind == "far")
            node.fail(R"(the inner radius cannot recede; use "wall")");
        std::tie(axis.boundaries[end], axis.roles[end]) = kinds.at(kind);
    }
    if ((axis.boundaries[0] == Boundary::kPeriodic) !=
        (axis.boundaries[1] == Boundary::kPeriodic)) {
        node.fail(R"(one side cannot be periodic alone; give "periodic" for both)");
    }
}

void check_non_reflecting(const Node& node, const GridAxis& axis, Scheme scheme) {
    constexpr Index kFewestCells = 4;
    if (!axis.is_non_reflecting(0) && !axis.is_non_reflecting(1)) return;
    const char* kind = axis.has(BoundaryRole::kOutflow) ? "outflow" : "absorbing";
    if (scheme == Scheme::kRm2628)
        node.fail(
            fmt::format(R"(the scheme "rm2628" has no "{}" side; use "classic" or "apic")", kind));
    if (axis.cells < kFewestCells) {
        node.fail(fmt::format(
            R"(an "{}" side needs {} cells along its axis, which has {}; give it more, or use "wall")",
            kind, kFewestCells, axis.cells));
    }
}

/// The largest speed at some times through the run, which the first steps must allow for.
double fastest_speed(const Node& root, const Problem& problem, Formula speed) {
    constexpr int kSamples = 1000;
    const double end = root["time"]["end"].exists() ? root["time"]["end"].number() : 0;
    double fastest = 0;
    for (int n = 0; n <= kSamples; ++n) {
        const double time = end * n / kSamples;
        const double value = expression::evaluate(problem.code.data(), speed, {time, 0, 0}).value;
        if (!std::isfinite(value)) {
            root["piston"]["speed"].fail(
                fmt::format("is not finite at t = {}; change the expression", time));
        }
        fastest = std::max(fastest, std::abs(value));
    }
    const Interval speeds = Drive(problem.code.data(), speed).range(end, {-fastest, fastest});
    fastest = std::max(-speeds.low, speeds.high);
    if (fastest == 0 && root["piston"]["speed"].is_text() && !root["time"]["end"].exists()) {
        root["time"]["end"].fail(
            "is missing, and is needed to choose steps for a piston that starts at rest; give it");
    }
    return fastest;
}

void read_piston(const Node& root, Problem& problem) {
    const Node node = root["piston"];
    for (const GridAxis& axis : problem.axes) {
        for (int end = 0; end < 2; ++end) {
            if (axis.roles[end] != BoundaryRole::kPiston) continue;
            if (problem.piston)
                root["boundaries"][axis.name].fail(
                    "there can be only one piston; make this a wall");
            if (!node.exists())
                node.fail(R"(is missing, though a side is a piston; give {"speed": ...})");
            const Formula speed = compile_expression(node["speed"], {"t"}, problem.code);
            const double position =
                node["position"].defaults_to(end == 0 ? axis.lower : axis.upper).number();
            if (position < axis.lower || position > axis.upper) {
                node["position"].fail(
                    fmt::format("is outside the grid; give {} to {}", axis.lower, axis.upper));
            }
            problem.piston = {speed, position, fastest_speed(root, problem, speed)};
        }
    }
    if (node.exists() && !problem.piston)
        node.fail(R"(no side is a piston; give one the kind "piston" in boundaries)");
}

}  // namespace

void read_boundaries(const Node& root, Problem& problem) {
    const std::vector<std::string> names = problem.axis_names();
    for (const Node& given : root["boundaries"].children()) {
        if (std::count(names.begin(), names.end(), given.name()) == 0) {
            given.fail(fmt::format("this grid has no such axis; use {}", fmt::join(names, " or ")));
        }
    }
    for (int a = 0; a < problem.dimension(); ++a) {
        GridAxis& axis = problem.axes[a];
        read_sides(root["boundaries"][axis.name], axis);
        check_grading(root, axis, a);
        check_non_reflecting(root["boundaries"][axis.name], axis, problem.scheme);
        constexpr Index kFewestCells = 16;
        if (axis.has(BoundaryRole::kFar) && (axis.cells % 2 != 0 || axis.cells < kFewestCells)) {
            root["grid"][root["grid"]["edges"].exists() ? "edges" : "cells"][a].fail(fmt::format(
                "cells join in pairs on an axis with a far side; give an even number, at least {}",
                kFewestCells));
        }
    }
    read_piston(root, problem);
}

}  // namespace ejecta::pic
