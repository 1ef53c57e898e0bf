// A region of the initial state: where it is, what fills it, and how its particles are spread.
#pragma once

#include <algorithm>

#include "pic/seeding/closed_surface.hpp"

namespace ejecta::pic {

using expression::Box;
using expression::Formula;
using expression::Interval;
using expression::Point;

/// How much of a box a shape holds. kPart is also the answer when it is not known.
enum class Cover : std::uint8_t { kNone, kPart, kAll };

/// In metres, with zeros on the axes that the grid lacks.
struct Shape {
    enum class Kind : std::uint8_t {
        kEverywhere,
        kBox,
        kEllipsoid,
        kCylinder,
        kHalfSpace,
        kWhere,
        kSurface
    };

    Kind kind = Kind::kEverywhere;
    Point first{};   ///< a box's lower corner; a centre; one end; a point on the plane
    Point second{};  ///< a box's upper corner; semi-axes; the other end; the outward normal
    double radius = 0;
    Formula where{};  ///< or a ClosedSurface
    Point period{};   ///< along the axes on which it wraps round

    [[nodiscard]] EJECTA_HD bool holds(const expression::Instruction* code, int dimension,
                                       Point x) const {
        for (int a = 0; a < dimension; ++a) {
            if (period[a] > 0) x[a] -= to_nearest_image(a, x[a]);
        }
        switch (kind) {
            case Kind::kBox:
                for (int a = 0; a < dimension; ++a) {
                    if (x[a] < first[a] || x[a] >= second[a]) return false;
                }
                return true;
            case Kind::kEllipsoid: {
                double reach = 0;
                for (int a = 0; a < dimension; ++a) reach += square((x[a] - first[a]) / second[a]);
                return reach <= 1;
            }
            case Kind::kCylinder: {
                const Point axis = from_first(second);
                const double along = dot(from_first(x), axis) / dot(axis, axis);
                Point across = from_first(x);
                for (int a = 0; a < dimension; ++a) across[a] -= along * axis[a];
                return along >= 0 && along <= 1 && dot(across, across) <= square(radius);
            }
            case Kind::kHalfSpace: return dot(from_first(x), second) < 0;
            case Kind::kWhere: return expression::evaluate(code, where, x).value != 0;
            case Kind::kSurface: return ClosedSurface(code, where).holds(x);
            default: return true;
        }
    }

    [[nodiscard]] EJECTA_HD Cover cover(const expression::Instruction* code, int dimension,
                                        const Box& box) const {
        if (period[0] + period[1] + period[2] == 0) return cover_by_one(code, dimension, box);
        Cover most = Cover::kNone;
        for (int corner = 0; corner < 1 << dimension; ++corner) {
            Box shifted = box;
            for (int a = 0; a < dimension; ++a) {
                if (period[a] == 0) continue;
                if (box[a].high - box[a].low >= period[a]) return Cover::kPart;
                const double by =
                    to_nearest_image(a, ((corner >> a) & 1) != 0 ? box[a].high : box[a].low);
                shifted[a] = {box[a].low - by, box[a].high - by};
            }
            most = std::max(most, cover_by_one(code, dimension, shifted));
        }
        return most;
    }

private:
    [[nodiscard]] EJECTA_HD double to_nearest_image(int a, double x) const {
        const double middle = kind == Kind::kEllipsoid ? first[a] : (first[a] + second[a]) / 2;
        return period[a] * floor((x - middle) / period[a] + 0.5);
    }

    [[nodiscard]] EJECTA_HD Cover cover_by_one(const expression::Instruction* code, int dimension,
                                               const Box& box) const {
        switch (kind) {
            case Kind::kBox: {
                Cover all = Cover::kAll;
                for (int a = 0; a < dimension; ++a)
                    all = std::min(all, within(box[a], first[a], second[a]));
                return all;
            }
            case Kind::kEllipsoid:
                return within(squared_size(box, dimension,
                                           [&](int a) { return along_axis(a, 1 / second[a]); }),
                              -1, 1);
            case Kind::kCylinder: {
                const Point axis = from_first(second);
                const Interval across = squared_size(box, dimension, [&](int a) {
                    Point row = along_axis(a, 1);
                    for (int b = 0; b < dimension; ++b)
                        row[b] -= axis[a] * axis[b] / dot(axis, axis);
                    return row;
                });
                return std::min(within(projection(box, axis), 0, dot(axis, axis)),
                                within(across, -1, square(radius)));
            }
            case Kind::kHalfSpace:
                return within(projection(box, second), Interval::anything().low, 0);
            case Kind::kWhere: return within(expression::bound(code, where, box).truth(), 1, 2);
            case Kind::kSurface: {
                const ClosedSurface surface(code, where);
                if (surface.cuts(box)) return Cover::kPart;
                return surface.holds({box[0].low, box[1].low, box[2].low}) ? Cover::kAll
                                                                           : Cover::kNone;
            }
            default: return Cover::kAll;
        }
    }

    [[nodiscard]] EJECTA_HD static Cover within(Interval x, double low, double high) {
        if (x.high < low || x.low > high) return Cover::kNone;
        return x.low >= low && x.high < high ? Cover::kAll : Cover::kPart;
    }

    [[nodiscard]] EJECTA_HD static Point along_axis(int a, double size) {
        return {a == 0 ? size : 0, a == 1 ? size : 0, a == 2 ? size : 0};
    }

    /// Of a box, measured from `first`, on a vector.
    [[nodiscard]] EJECTA_HD Interval projection(const Box& box, const Point& vector) const {
        Interval sum{};
        for (int a = 0; a < expression::kVariables; ++a) {
            const double one = (box[a].low - first[a]) * vector[a];
            const double other = (box[a].high - first[a]) * vector[a];
            sum = {sum.low + min(one, other), sum.high + max(one, other)};
        }
        return sum;
    }

    /// The sum of the squares of its projections on each `row(a)`.
    template <class Row>
    [[nodiscard]] EJECTA_HD Interval squared_size(const Box& box, int dimension, Row row) const {
        Interval sum{};
        for (int a = 0; a < dimension; ++a) {
            const Interval term = projection(box, row(a)).squared();
            sum = {sum.low + term.low, sum.high + term.high};
        }
        return sum;
    }

    [[nodiscard]] EJECTA_HD Point from_first(const Point& x) const {
        return {x[0] - first[0], x[1] - first[1], x[2] - first[2]};
    }
};

/// The places of the particles in a cell. Along each axis the cell is cut into `strata` slices, and
/// each particle sits in the middle of one: a square lattice, or else a rank-1 lattice.
struct Pattern {
    Index count = 1;
    Index strata = 1;
    Vec<Index, 3> generator{};  ///< of a rank-1 lattice, for which strata == count

    [[nodiscard]] EJECTA_HD Index stratum(Index point, int axis) const {
        if (strata == count) {
            return static_cast<Index>((std::int64_t{point} * generator[axis] + phase(axis)) %
                                      count);
        }
        for (int a = 0; a < axis; ++a) point /= strata;
        return point % strata;
    }

    [[nodiscard]] EJECTA_HD bool is_square(int dimension) const {
        return strata != count || count == 1 || dimension == 1;
    }

    /// The least square lattice with as many points.
    [[nodiscard]] EJECTA_HD Pattern squared_off(int dimension) const {
        if (is_square(dimension)) return *this;
        Index side = 2;
        while (power(side, dimension) < count) ++side;
        return {power(side, dimension), side};
    }

private:
    /// Makes the lattice symmetric about the cell's centre, where the generator allows.
    [[nodiscard]] EJECTA_HD Index phase(int axis) const {
        const Index lead = generator[axis] - 1;
        return (lead % 2 == 0 ? lead : lead + count) / 2;
    }
};

/// In place of a region's number.
inline constexpr int kVacuum = -1;
inline constexpr int kNoObstacle = -1;

struct Region {
    enum class Heat : std::uint8_t {
        kSpecificEnergy,
        kPressure,
        kTotalEnergy,
        kAtRest,
        kTemperature
    };

    Shape shape;
    int material = 0;
    Pattern pattern;
    Formula density;
    Vec<Formula, 3> velocity;
    Heat heat_kind = Heat::kSpecificEnergy;
    Formula heat;
    double mass = 0;             ///< in kg, found before seeding if the heat is a total
    int obstacle = kNoObstacle;  ///< the one that it is a part of. It then has no matter
    int key = 0;                 ///< its place in `regions`, which a boulder shares with its matrix
    bool is_boulder = false;

    [[nodiscard]] EJECTA_HD bool is_obstacle() const { return obstacle != kNoObstacle; }
};

/// What seeding found out about a region: the last cell where each thing is so, or else zero.
struct RegionFindings {
    Index has_particles;
    Index bad_density;
    Index bad_velocity;
    Index bad_heat;
};

}  // namespace ejecta::pic
