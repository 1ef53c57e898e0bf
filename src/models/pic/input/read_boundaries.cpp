#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "modelling/support/drive.hpp"
#include "modelling/support/expression_compiler.hpp"
#include "models/pic/input/read_problem.hpp"
#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

using config::Node;

/// A side's stretches, or else the side itself.
std::vector<Node> parts_of(const Node& sides, int end) {
    const Node side = sides.is_list() ? sides[end] : sides;
    return side.is_list() ? side.children() : std::vector{side};
}

std::string kind_of(const Node& part) { return (part.is_text() ? part : part["kind"]).text(); }

void check_kind(const Node& node, const std::string& kind, const GridAxis& axis, int end) {
    const bool radial = axis.name == "r";
    const bool is_axis = radial && axis.lower == 0 && end == 0;
    if (radial && kind == "periodic") node.fail(R"(r cannot be periodic; use "wall" or "open")");
    if (kind == "axis" && !is_axis) node.fail(R"(only the side at r = 0 is an "axis"; use "wall")");
    if (is_axis && kind != "axis" && kind != "wall")
        node.fail(fmt::format(R"(the side at r = 0 is the axis; give ["axis", "{}"])", kind));
    if (radial && end == 0 && kind == "far")
        node.fail(R"(the inner radius cannot recede; use "wall")");
    if (kind == "rigid" && axis.cells < 2)
        node.fail(R"(a "rigid" side needs 2 cells along its axis; give it more, or use "wall")");
}

SidePart read_part(const Node& node, bool is_on_top, Problem& problem) {
    static const std::map<std::string, SidePart> kinds{
        {"wall", {Boundary::kWall, BoundaryRole::kPlain}},
        {"axis", {Boundary::kWall, BoundaryRole::kPlain}},
        {"rigid", {Boundary::kWall, BoundaryRole::kRigid}},
        {"open", {Boundary::kOpen, BoundaryRole::kPlain}},
        {"periodic", {Boundary::kPeriodic, BoundaryRole::kPlain}},
        {"inflow", {Boundary::kOpen, BoundaryRole::kInflow}},
        {"piston", {Boundary::kOpen, BoundaryRole::kPiston}},
        {"far", {Boundary::kWall, BoundaryRole::kFar}},
        {"absorbing", {Boundary::kWall, BoundaryRole::kAbsorbing}},
        {"outflow", {Boundary::kOpen, BoundaryRole::kOutflow}}};
    SidePart part = kinds.at(kind_of(node));
    const bool has_place = node.is_object() && node["where"].exists();
    if (has_place != is_on_top) {
        node.fail(
            is_on_top
                ? R"(would cover the whole side; give it as {"kind": ..., "where": ...})"
                : R"(has "where", but nothing is said of the rest of the side; put it in a list, after that: ["wall", {...}])");
    }
    if (has_place)
        part.where = compile_expression(node["where"], problem.axis_names(), problem.code);
    const bool has_state = node.is_object() && node["material"].exists();
    for (const Node& key : node.is_object() ? node.children() : std::vector<Node>{}) {
        if (key.name() == "kind" || key.name() == "where") continue;
        if (key.name() == "friction") {
            if (part.role != BoundaryRole::kRigid)
                key.fail(R"(only a "rigid" side has any; make it one, or remove this)");
            part.friction = key.number();
        } else if (part.role != BoundaryRole::kInflow) {
            key.fail(R"(only an "inflow" has a state; make it one, or remove this)");
        } else if (!has_state) {
            node["material"].fail(
                "is missing, and an inflow with a state of its own needs one; give it");
        }
    }
    if (problem.scheme != Scheme::kApic &&
        (is_on_top || has_state || part.role == BoundaryRole::kRigid))
        node.fail(fmt::format(R"(only the scheme "apic" has {}; use that)",
                              is_on_top   ? "sides in stretches"
                              : has_state ? "an inflow with a state of its own"
                                          : "rigid sides"));
    return part;
}

void read_sides(const Node& node, GridAxis& axis, Problem& problem) {
    node.defaults_to(axis.name == "r" && axis.lower == 0 ? R"(["axis", "wall"])" : R"("wall")");
    for (int end = 0; end < 2; ++end) {
        const std::vector<Node> parts = parts_of(node, end);
        for (const Node& part : parts) {
            const std::string kind = kind_of(part);
            check_kind(node, kind, axis, end);
            const bool may_be_stretch = kind == "wall" || kind == "open" || kind == "inflow" ||
                                        kind == "outflow" || kind == "absorbing";
            if (parts.size() > 1 && !may_be_stretch)
                part.fail(fmt::format(
                    R"(a side is "{}" all along or not at all; a stretch may be wall, open, inflow, outflow or absorbing)",
                    kind));
            axis.parts[end].push_back(read_part(part, !axis.parts[end].empty(), problem));
        }
        if (parts.size() > 1 &&
            (problem.dimension() == 1 || (axis.name == "r" && axis.lower == 0 && end == 0)))
            node.fail("this side has no area to divide; give it one kind");
        axis.boundaries[end] = parts.size() > 1 ? Boundary::kOpen : axis.parts[end][0].boundary;
        axis.roles[end] = parts.size() > 1 ? BoundaryRole::kOutflow : axis.parts[end][0].role;
    }
    if ((axis.boundaries[0] == Boundary::kPeriodic) != (axis.boundaries[1] == Boundary::kPeriodic))
        node.fail(R"(one side cannot be periodic alone; give "periodic" for both)");
}

/// From samples over the side and through the run.
void bound_inflow(const Node& node, const Region& state, int normal, double end_time,
                  Problem& problem) {
    constexpr int kSamples = 4096;
    for (int n = 0; n < kSamples; ++n) {
        Point x{};
        for (int a = 0; a < problem.dimension(); ++a) {
            const GridAxis& axis = problem.axes[a];
            x[a] = a == normal ? end_time * n / (kSamples - 1)
                               : std::lerp(axis.lower, axis.upper, spread_point(n)[a]);
        }
        const EnteringState entering = entering_state(problem, state, x);
        if (!entering.fault.empty()) continue;  // it may lie beyond the stretch
        InflowBounds& bounds = problem.inflow_bounds;
        bounds.density = std::max(bounds.density, entering.density);
        bounds.signal_speed =
            std::max(bounds.signal_speed, norm(entering.velocity) + entering.sound_speed);
    }
    if (problem.inflow_bounds.density == 0)
        node.fail(
            "has no state that the material can have, anywhere or at any time; check its density, "
            "velocity and heat");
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
        read_sides(root["boundaries"][axis.name], axis, problem);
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

void read_inflow_states(const Node& root, Problem& problem) {
    const double end_time = root["time"]["end"].exists() ? root["time"]["end"].number() : 0;
    for (int a = 0; a < problem.dimension(); ++a) {
        std::vector<std::string> variables = problem.axis_names();
        variables[a] = "t";
        for (int end = 0; end < 2; ++end) {
            const Node sides = root["boundaries"][problem.axes[a].name];
            const std::vector<Node> parts = parts_of(sides, end);
            if (parts.size() > 1 && has_solids(problem.materials))
                sides.fail(
                    "a side in stretches bears no solid's stress; give it one kind and cover a "
                    "part of it "
                    "with an obstacle, or use materials with no strength");
            for (std::size_t n = 0; n < parts.size(); ++n) {
                if (!parts[n].is_object() || !parts[n]["material"].exists()) continue;
                const Region state = read_state(parts[n], variables, problem);
                problem.axes[a].parts[end][n].state = state;
                bound_inflow(parts[n], state, a, end_time, problem);
            }
        }
    }
}

}  // namespace ejecta::pic
