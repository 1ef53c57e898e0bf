#include "models/field_lines/problem.hpp"

#include <fmt/format.h>

#include "ejecta/error.hpp"
#include "modelling/support/size_limits.hpp"
#include "modelling/support/vector_keys.hpp"

namespace ejecta::field_lines {
namespace {

using config::Node;

Vec3 read_direction(const Node& node) {
    const Vec3 vector = read_vector(node, 3);
    if (!std::isnormal(norm(vector))) node.fail("has no direction; make a component not zero");
    return 1 / norm(vector) * vector;
}

/// By an angle from 0 to 2 pi.
std::function<Vec3(double)> curve_of(const Node& node, const Wire& wire) {
    if (wire.kind == Wire::Kind::kRing) {
        const Vec3 side =
            cross(wire.axis, std::abs(wire.axis[0]) < 0.5 ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
        const Vec3 first = wire.radius / norm(side) * side;
        return [=](double t) {
            return wire.point + std::cos(t) * first + std::sin(t) * cross(wire.axis, first);
        };
    }
    if (node["kind"].text() == "knot") {
        return [centre = read_vector(node["center"], 3), turns = read_vector(node["turns"], 2),
                radii = read_vector(node["radii"], 2)](double t) {
            const double out = radii[0] + radii[1] * std::cos(turns[1] * t);
            return centre + Vec3{out * std::cos(turns[0] * t), out * std::sin(turns[0] * t),
                                 radii[1] * std::sin(turns[1] * t)};
        };
    }
    const auto part = [&](std::size_t a) { return Formula(node["position"][a], {"t"}); };
    return [x = part(0), y = part(1), z = part(2)](double t) {
        return Vec3{x({t, 0, 0}), y({t, 0, 0}), z({t, 0, 0})};
    };
}

Wire read_wire(const Node& node, std::vector<Vec3>& corners) {
    constexpr std::int64_t kRingSegments = 512;
    const std::string kind = node["kind"].text();
    Wire wire{Wire::Kind::kPolygon,
              node["current"].number(),
              {},
              {},
              0,
              static_cast<Index>(corners.size()),
              0};
    if (kind == "line")
        return {Wire::Kind::kLine,
                wire.current,
                read_vector(node["point"], 3),
                read_direction(node["direction"]),
                0,
                0,
                0};
    if (kind == "ring") {
        wire = {Wire::Kind::kRing,
                wire.current,
                read_vector(node["center"], 3),
                read_direction(node["normal"]),
                node["radius"].number(),
                wire.first_corner,
                0};
    }
    if (kind == "polygon") {
        for (const Node& point : node["points"].children())
            corners.push_back(read_vector(point, 3));
    } else {
        const std::int64_t count = kind == "ring" ? kRingSegments : node["segments"].integer();
        const auto curve = curve_of(node, wire);
        for (std::int64_t n = 0; n < count; ++n)
            corners.push_back(curve(kTurn * static_cast<double>(n) / static_cast<double>(count)));
    }
    wire.corners = static_cast<Index>(corners.size()) - wire.first_corner;
    for (Index n = 0; n < wire.corners; ++n) {
        if (corners[wire.first_corner + n] == corners[wire.first_corner + (n + 1) % wire.corners])
            node.fail(fmt::format(
                "its segment {} has no length; do not repeat a point, not even the first", n));
    }
    return wire;
}

Rules read_rules(const Node& root, Index lines) {
    const Node stop = root["stop"];
    const Node section = root["section"];
    const Node path = root["path"];
    const bool cuts = section.exists();
    return {
        root["integrator"].text() == "heun",
        root["reach"].number(),
        stop["wire_radius"].number(),
        stop["null_share"].number(),
        stop["escape_radius"].number(),
        read_vector(root["sphere"]["center"], 3),
        root["sphere"]["radius"].number(),
        cuts ? read_vector(section["point"], 3) : Vec3{},
        cuts ? read_direction(section["normal"]) : Vec3{},
        cuts ? static_cast<Index>(section["most"].integer()) : 0,
        static_cast<Index>(path["most"].defaults_to(std::min(10000, 1000000 / lines)).integer()),
        path["every"].integer()};
}

}  // namespace

std::vector<Vec3> Problem::starts() const {
    const Currents currents{wires.data(), static_cast<Index>(wires.size()), corners.data()};
    std::vector<Vec3> all;
    for (const Seeds& row : seeds) {
        for (Index n = 0; n < row.count; ++n) {
            all.push_back(row.from + 1.0 * n / std::max(row.count - 1, 1) * (row.to - row.from));
            const Local local = currents.at(all.back());
            const bool on_wire = !(local.distance > rules.wire_radius);
            if (!on_wire && local.share > rules.null_share) continue;
            throw InputError(fmt::format("{}the line from ({:.6g}) starts {}; move it", row.where,
                                         fmt::join(all.back(), ", "),
                                         on_wire ? "on a wire" : "where there is no field"));
        }
    }
    return all;
}

Problem read_problem(const Node& root) {
    Problem problem;
    double strongest = 0;
    for (const Node& node : root["wires"].children()) {
        problem.wires.push_back(read_wire(node, problem.corners));
        strongest = std::max(strongest, std::abs(problem.wires.back().current));
    }
    if (strongest == 0) root["wires"].fail("none carries a current; give one");
    for (const Node& node : root["lines"].children()) {
        if (problem.lines + node["count"].number() > kMostItems)
            node["count"].fail("one device cannot index so many lines; give fewer");
        if (node["count"].integer() > 1 && !node["to"].exists())
            node["to"].fail("is missing, and the lines would all be the same; give it");
        problem.seeds.push_back({node.where(), read_vector(node["from"], 3),
                                 read_vector(node[node["to"].exists() ? "to" : "from"], 3),
                                 static_cast<Index>(node["count"].integer())});
        problem.lines += problem.seeds.back().count;
    }
    problem.rules = read_rules(root, problem.lines);
    problem.dt = root["time"]["step"].defaults_to(kTurn * strongest / 128).number();
    return problem;
}

}  // namespace ejecta::field_lines
