// Lines follow dx/dtau = B/|B|², so that tau is the integral of B along them.
#pragma once

#include <variant>

#include "field_lines/wires.hpp"

namespace ejecta::field_lines {

enum Fate : std::int64_t { kRunning, kAtWire, kAtNull, kEscaped, kFates };

struct Line {
    Vec3 x;
    double tau;
    double length;
    double greatest_distance;
    Fate fate;
    std::int64_t sphere_crossings;
    std::int64_t section_points;  ///< those that found no room too
    std::int64_t path_points;
};

struct Local {
    Vec3 field;
    double distance;  ///< to the nearest wire
    double share;     ///< of the wires' fields that does not cancel
};

struct Currents {
    const Wire* wires;
    Index count;
    const Vec3* corners;

    [[nodiscard]] EJECTA_HD_OUTLINED Local at(const Vec3& x) const {
        Local local{{}, std::numeric_limits<double>::infinity(), 0};
        double gross = 0;
        for (Index n = 0; n < count; ++n) {
            const Influence own = wires[n].at(x, corners);
            local.field = local.field + wires[n].current * own.field;
            local.distance = min(own.distance, local.distance);
            gross += std::abs(wires[n].current) * norm(own.field);
        }
        local.share = ratio_or_zero(norm(local.field), gross);
        return local;
    }
};

struct Rules {
    bool heun;
    double reach;
    double wire_radius;
    double null_share;
    double escape_radius;
    Vec3 sphere_centre;
    double sphere_radius;
    Vec3 section_point;
    Vec3 section_normal;
    Index section_room;  ///< for each line; zero if there is no section
    Index path_room;
    std::int64_t path_every;
};

struct Trace {
    static constexpr const char* kName = "move";
    Currents currents;
    Rules rules;
    Line* lines;
    double* windings;  ///< of each line round each wire
    Vec3* sections;
    Vec3* paths;
    std::int64_t first_step;
    std::int64_t steps;
    double dt;

    EJECTA_HD void operator()(Index n) const {
        Line line = lines[n];
        for (std::int64_t step = first_step + 1;
             step <= first_step + steps && line.fate == kRunning; ++step) {
            take_step(n, line);
            if (step % rules.path_every == 0 || line.fate != kRunning)
                keep(paths, rules.path_room, n, line.path_points, line.x);
        }
        lines[n] = line;
    }

private:
    EJECTA_HD static void keep(Vec3* points, Index capacity, Index line, std::int64_t& count,
                               const Vec3& x) {
        if (count < capacity) points[std::int64_t{line} * capacity + count] = x;
        ++count;
    }

    [[nodiscard]] EJECTA_HD static Vec3 rate(const Vec3& field) {
        return ratio_or_zero(1.0, dot(field, field)) * field;
    }

    [[nodiscard]] EJECTA_HD Vec3 moved(const Vec3& x, const Vec3& first, double by) const {
        const auto rate_at = [&](double time, const Vec3& slope) {
            return rate(currents.at(x + time * slope).field);
        };
        if (rules.heun) return x + by / 2 * (first + rate_at(by, first));
        const Vec3 second = rate_at(by / 2, first);
        const Vec3 third = rate_at(by / 2, second);
        return x + by / 6 * (first + 2.0 * (second + third) + rate_at(by, third));
    }

    /// In parts that are short beside the distance to a wire, or to where the fields cancel.
    EJECTA_HD void take_step(Index n, Line& line) const {
        constexpr int kMostParts = 100000;
        double left = dt;
        for (int part = 0; left > 0; ++part) {
            const Local local = currents.at(line.x);
            line.fate = !(local.distance > rules.wire_radius)                      ? kAtWire
                        : norm(line.x - rules.sphere_centre) > rules.escape_radius ? kEscaped
                        : !(local.share > rules.null_share) || part == kMostParts  ? kAtNull
                                                                                   : kRunning;
            if (line.fate != kRunning) return;
            const double by =
                min(left, rules.reach * local.distance * local.share * norm(local.field));
            const Vec3 next = moved(line.x, rate(local.field), by);
            if (rules.section_room > 0) cut_section(n, line, rate(local.field), by, next);
            measure(n, line, next);
            line.x = next;
            line.tau += by;
            left -= by;
        }
    }

    /// By false position, on the length of the step itself.
    EJECTA_HD void cut_section(Index n, Line& line, const Vec3& first, double by,
                               Vec3 point) const {
        const auto height = [&](const Vec3& x) {
            return dot(x - rules.section_point, rules.section_normal);
        };
        const double below = height(line.x);
        if (below >= 0 || height(point) < 0) return;
        for (int round = 0; round < 8 && height(point) > below; ++round) {
            by *= below / (below - height(point));
            point = moved(line.x, first, by);
        }
        keep(sections, rules.section_room, n, line.section_points, point);
    }

    /// Along the chord, which serves as well as the arc, since no current passes between them.
    EJECTA_HD void measure(Index n, Line& line, const Vec3& next) const {
        const Vec3 chord = next - line.x;
        for (Index w = 0; w < currents.count; ++w) {
            const Wire& wire = currents.wires[w];
            double& winding = windings[std::int64_t{n} * currents.count + w];
            if (wire.kind == Wire::Kind::kLine) winding += wire.turns(line.x, next);
            for (int side = -1; side <= 1 && wire.kind != Wire::Kind::kLine;
                 side += 2) {  // Gauss's two points
                const Vec3 at = line.x + (0.5 + side * std::numbers::inv_sqrt3 / 2) * chord;
                winding += dot(wire.at(at, currents.corners).field, chord) / (2 * kTurn);
            }
        }
        const Vec3 from = line.x - rules.sphere_centre;
        const auto inside = [&](double share) {
            return norm(from + share * chord) < rules.sphere_radius;
        };
        const bool dips = inside(clamp(-dot(from, chord) / dot(chord, chord), 0.0, 1.0));
        line.sphere_crossings += inside(0) != inside(1) ? 1 : !inside(0) && dips ? 2 : 0;
        line.greatest_distance = max(line.greatest_distance, norm(from + chord));
        line.length += norm(chord);
    }
};

using Kernels = std::variant<Trace>;

}  // namespace ejecta::field_lines
