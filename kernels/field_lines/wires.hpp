// The fields of currents, in units that give a straight wire a field of its current over the
// distance.
#pragma once

#include <limits>
#include <numbers>

#include "exec/vectors.hpp"

namespace ejecta::field_lines {

inline constexpr double kTurn = 2 * std::numbers::pi;

/// Of a current of one.
struct Influence {
    Vec3 field;
    double distance;
};

struct Wire {
    enum class Kind { kLine, kRing, kPolygon };
    Kind kind;
    double current;
    Vec3 point;  ///< on a line, or a ring's centre
    Vec3 axis;   ///< of unit length
    double radius;
    Index first_corner;  ///< of a polygon, or of a ring's stand-in for linking numbers
    Index corners;

    [[nodiscard]] EJECTA_HD Vec3 across(const Vec3& x) const {
        return x - point - dot(x - point, axis) * axis;
    }

    [[nodiscard]] EJECTA_HD Influence at(const Vec3& x, const Vec3* all_corners) const {
        if (kind == Kind::kPolygon) return of_polygon(x, all_corners + first_corner);
        const Vec3 out = across(x);
        if (kind == Kind::kRing) return of_ring(out, dot(x - point, axis));
        return {1 / dot(out, out) * cross(axis, out), norm(out)};
    }

    /// Round a line, along a chord.
    [[nodiscard]] EJECTA_HD double turns(const Vec3& from, const Vec3& to) const {
        return std::atan2(dot(axis, cross(across(from), across(to))),
                          dot(across(from), across(to))) /
               kTurn;
    }

private:
    /// The elliptic integrals come from the arithmetic-geometric mean, as E = K (1 - m/2 - m²
    /// rest), a form that loses no digits near the axis.
    [[nodiscard]] EJECTA_HD Influence of_ring(const Vec3& out, double z) const {
        const double rho = norm(out);
        const double near = square(radius - rho) + z * z;
        const double far = square(radius + rho) + z * z;
        const double m = 4 * radius * rho / far;
        double geometric = sqrt(near / far);
        double mean = (1 + geometric) / 2;
        geometric = sqrt(geometric);
        double gap = 1 / (4 * mean);  // half the means' difference, over m
        double rest = 0;
        for (double weight = 1; gap > 1e-9 && weight < 1e4; weight *= 2) {
            rest += weight * gap * gap;
            const double next = (mean + geometric) / 2;
            geometric = sqrt(mean * geometric);
            mean = next;
            gap = gap * gap * m / (4 * mean);
        }
        const double k = std::numbers::pi / (2 * mean * sqrt(far));
        const double along =
            k * (1 + (radius * radius - rho * rho - z * z) / near * (1 - m / 2 - m * m * rest));
        const double outwards =
            k * z * 16 * radius * radius / (far * near) * (0.25 - rest * (1 - m / 2));
        return {along * axis + outwards * out, sqrt(near)};
    }

    [[nodiscard]] EJECTA_HD Influence of_polygon(const Vec3& x, const Vec3* own) const {
        Vec3 field{};
        double nearest = std::numeric_limits<double>::infinity();
        Vec3 a = own[corners - 1] - x;
        double to_a = norm(a);
        for (Index n = 0; n < corners; ++n) {
            const Vec3 b = own[n] - x;
            const double to_b = norm(b);
            field =
                field + (to_a + to_b) / (2 * to_a * to_b * (to_a * to_b + dot(a, b))) * cross(a, b);
            const Vec3 foot = a + clamp(-dot(a, b - a) / dot(b - a, b - a), 0.0, 1.0) * (b - a);
            nearest = min(dot(foot, foot), nearest);
            a = b;
            to_a = to_b;
        }
        return {field, sqrt(nearest)};
    }
};

/// Gauss's integral of a chord with a closed polygon: the solid angle of each pair of segments over
/// 4 pi. Summed round a closed curve, it is the linking number.
[[nodiscard]] inline double gauss_integral(const Vec3& from, const Vec3& to, const Vec3* corners,
                                           Index count) {
    const auto triangle = [](const Vec3& a, const Vec3& b,
                             const Vec3& c) {  // Van Oosterom and Strackee
        return std::atan2(dot(a, cross(b, c)), norm(a) * norm(b) * norm(c) + dot(a, b) * norm(c) +
                                                   dot(b, c) * norm(a) + dot(c, a) * norm(b));
    };
    double sum = 0;
    for (Index n = 0; n < count; ++n) {
        const Vec3& first = corners[n];
        const Vec3& second = corners[(n + 1) % count];
        sum += triangle(first - from, first - to, second - to) +
               triangle(first - from, second - to, second - from);
    }
    return sum / kTurn;
}

}  // namespace ejecta::field_lines
