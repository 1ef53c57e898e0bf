// A region of the initial state: where it is, what fills it, and how its particles are spread.
#pragma once

#include "expression/expression.hpp"

namespace ejecta::pic {

using expression::Formula;
using expression::Point;

/// In metres, with zeros on the axes that the grid lacks.
struct Shape {
    enum class Kind : std::uint8_t { kEverywhere, kBox, kEllipsoid, kCylinder, kHalfSpace, kWhere };

    Kind kind = Kind::kEverywhere;
    Point first{};   ///< a box's lower corner; a centre; one end; a point on the plane
    Point second{};  ///< a box's upper corner; semi-axes; the other end; the outward normal
    double radius = 0;
    Formula where{};

    [[nodiscard]] EJECTA_HD bool holds(const expression::Instruction* code, int dimension,
                                       const Point& x) const {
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
            default: return true;
        }
    }

private:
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

private:
    /// Makes the lattice symmetric about the cell's centre, where the generator allows.
    [[nodiscard]] EJECTA_HD Index phase(int axis) const {
        const Index lead = generator[axis] - 1;
        return (lead % 2 == 0 ? lead : lead + count) / 2;
    }
};

struct Region {
    enum class Heat : std::uint8_t { kSpecificEnergy, kPressure, kTotalEnergy, kAtRest };

    Shape shape;
    int material = 0;
    Pattern pattern;
    Formula density;
    Vec<Formula, 3> velocity;
    Heat heat_kind = Heat::kSpecificEnergy;
    Formula heat;
    double mass = 0;  ///< in kg, found before seeding if the heat is a total
};

/// What seeding found out about a region: the last cell where each thing is so, or else zero.
struct RegionFindings {
    Index has_particles;
    Index bad_density;
    Index bad_velocity;
    Index bad_heat;
};

}  // namespace ejecta::pic
