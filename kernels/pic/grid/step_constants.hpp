// What a step's kernels share in every scheme: the constants of the run, and the discrete pressure
// gradient with its transpose, the divergence.
#pragma once

#include "materials/material.hpp"
#include "pic/grid/artificial_viscosity.hpp"
#include "pic/grid/cell_sides.hpp"
#include "pic/grid/metric.hpp"
#include "pic/grid/time_step.hpp"

namespace ejecta::pic {

/// `velocity(a, corner)`, as the operators at a corner take it: that of the cell which has this one
/// as its `corner`.
template <class Lanes, class Stored, int D>
struct CellVelocities {
    const Lanes& lanes;
    const GridIndex<D>& grid_index;
    const Vec<Stored*, D>& field;

    [[nodiscard]] EJECTA_HD auto operator()(int a, int corner) const {
        return lanes.load(field[a] - grid_index.to_corner(corner));
    }
};

template <class Real, int D>
struct StepConstants {
    GridIndex<D> grid_index;
    Metric<Real, D> metric;
    MaterialTable<Real> materials;
    const Status<Real>* status;
    Vec<Real, D> side;  ///< of a cell, unless they are uneven
    Vec<Real, D> inverse_side;
    Vec<CellSideTables<Real>, D> cell_sides;
    Real least_side;  ///< of any cell. Signal speeds are scaled to one of this size
    int curvature;    ///< see Problem
    Vec<Real, D> gravity;
    ArtificialViscosity<Real> viscosity;
    Real ambient_pressure;  ///< see pic/apic/ambient_pressure.hpp

    [[nodiscard]] EJECTA_HD Real dt() const { return status->dt; }

    [[nodiscard]] EJECTA_HD bool has_uneven_cells() const { return cell_sides[0].first != nullptr; }

    /// `coordinates()` gives the cells', and is called only if that matters.
    template <class T, class Coordinates>
    [[nodiscard]] EJECTA_HD Vec<T, D> inverse_sides(Coordinates coordinates) const {
        Vec<T, D> inverse;
        if (has_uneven_cells()) {
            const auto at = coordinates();
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) inverse[a] = cell_sides[a].template at<T, 1>(at[a]).inverse;
        } else {
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) inverse[a] = splat<T>(inverse_side[a]);
        }
        return inverse;
    }

    /// Of the cells in a kernel over nodes.
    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> inverse_sides_at(const Vec<Index, D>& at) const {
        return inverse_sides<T>([&] {
            Vec<typename Lanes::Ints, D> each;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) each[a] = grid_index.template lane_coordinate<Lanes>(at, a);
            return each;
        });
    }

    /// Of the cell at the wall from which a particle has bounced by this much.
    template <bool Uneven, class T>
    [[nodiscard]] EJECTA_HD auto side_at_wall(int a, [[maybe_unused]] T bounce) const {
        if constexpr (Uneven) {
            const auto side_of = [&](Index cell) {
                return splat<T>(cell_sides[a].template at<Real, 2>(cell).side);
            };
            return bounce > 0 ? side_of(1) : side_of(grid_index.cells[a]);
        } else {
            return side[a];
        }
    }

    /// The least side of any cell over the least of this one: what its signal speeds count for.
    template <class T>
    [[nodiscard]] EJECTA_HD T fineness(const Vec<T, D>& inverse) const {
        return has_uneven_cells() ? least_side * largest(inverse) : splat<T>(1);
    }

    template <class Lanes, class Stored>
    [[nodiscard]] EJECTA_HD CellVelocities<Lanes, Stored, D> round_corner(
        const Lanes& lanes, const Vec<Stored*, D>& field) const {
        return {lanes, grid_index, field};
    }

    /// The force on a cell of the `pressure(corner)`.
    template <class Lanes, class Pressure, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> force_of(const Lanes& lanes, const Vec<Index, D>& cell,
                                               Pressure pressure) const {
        // Differences from one corner, so that a uniform pressure gives exactly no force.
        const T base = pressure(0);
        Vec<T, D> sum{};
        EJECTA_UNROLL
        for (int corner = 1; corner < grid_index.kCorners; ++corner) {
            const T excess = pressure(corner) - base;
            const Vec<T, D> g = metric.coupling(lanes, cell, corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) sum[a] += excess * g[a];
        }
        return sum;
    }

    /// The same, where `pressure(distance)` loads them.
    template <class Lanes, class Pressure>
    [[nodiscard]] EJECTA_HD auto force(const Lanes& lanes, const Vec<Index, D>& cell,
                                       Pressure pressure) const {
        return force_of(lanes, cell,
                        [&](int corner) { return pressure(grid_index.to_corner(corner)); });
    }

    /// How fast a corner's volume grows with these cell velocities.
    template <class Lanes, class Velocity, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD T expansion_of(const Lanes& lanes, const Vec<Index, D>& at,
                                           const Velocity& velocity) const {
        T sum{};
        EJECTA_UNROLL
        for (int corner = 0; corner < grid_index.kCorners; ++corner) {
            const Vec<T, D> g = metric.coupling(lanes, metric.cell_of(at, corner), corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) sum += g[a] * velocity(a, corner);
        }
        return sum;
    }

    template <class Lanes, class Stored>
    [[nodiscard]] EJECTA_HD auto expansion(const Lanes& lanes, const Vec<Index, D>& at,
                                           const Vec<Stored*, D>& velocity) const {
        return expansion_of(lanes, at, round_corner(lanes, velocity));
    }
};

}  // namespace ejecta::pic
