// The artificial viscosity as a stress, and its limiter: steps 4 and 6 in docs/method.md.
//
// As a pressure, the viscosity would heat all the convergence within a shock, and not only that
// across it. So it acts mostly along the direction of compression.
#pragma once

#include <limits>

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// Where a symmetric tensor keeps an entry. The diagonal comes first.
template <int D>
EJECTA_HD constexpr int entry_of(int a, int b) {
    return a == b ? a : D + a + b - 1;
}

/// Along one straight axis, the stress is a pressure.
template <class Real, int D>
EJECTA_HD bool has_stress_shape(const StepConstants<Real, D>& constants) {
    return D > 1 || constants.curvature > 0;
}

/// Component `a` of the plain gradient's weight for the cell that has a corner as its `corner`.
template <class T, std::size_t D>
EJECTA_HD T gradient_weight(const std::array<T, D>& inverse_corner_sides, int corner, int a) {
    const T weight = inverse_corner_sides[a] * (ScalarOf<T>{2} / GridIndex<D>::kCorners);
    return digit(corner, 2, a) == 1 ? -weight : weight;
}

/// The symmetric part of the velocity's gradient at a corner. The images must have been filled.
template <class Real, int D, class Lanes, class Velocity, class T = typename Lanes::Reals>
EJECTA_HD Vec<T, kStressEntries<D>> strain_rate(const StepConstants<Real, D>& constants,
                                                const Lanes& lanes, const Vec<Index, D>& at,
                                                const Velocity& velocity) {
    const Vec<T, D> inverse = constants.metric.inverse_corner_sides(lanes, at);
    Vec<T, kStressEntries<D>> rate{};
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        // Differences from one cell, so that a uniform flow has exactly no strain.
        const T base = velocity(a, 0);
        EJECTA_UNROLL
        for (int corner = 1; corner < GridIndex<D>::kCorners; ++corner) {
            const T excess = velocity(a, corner) - base;
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b)
                rate[entry_of<D>(a, b)] +=
                    excess * (gradient_weight(inverse, corner, b) / Real(a == b ? 1 : 2));
        }
    }
    return rate;
}

/// The viscous stress over the viscous pressure. It is 1 across a plane shock, and 1/4 in every
/// direction of an even collapse. Where the strain is mostly shear, it tends to a pressure.
template <class T, int D>
struct StressShape {
    T isotropic;                     ///< in fewer than three dimensions, the hoop entry
    Vec<T, kStressEntries<D>> rest;  ///< times the corner's volume and that of its images

    template <class Lanes, class Fields>
    [[nodiscard]] EJECTA_HD static StressShape load(const Lanes& lanes, const Fields& fields,
                                                    Distance distance = 0) {
        StressShape shape{lanes.load(fields[0] + distance), {}};
        EJECTA_UNROLL
        for (int n = 0; n < kStressEntries<D>; ++n)
            shape.rest[n] = lanes.load(fields[1 + n] + distance);
        return shape;
    }

    /// In long cells it tends to a pressure, or it would turn too sharply with a slight flow across
    /// the short side for the step to be stable.
    EJECTA_HD void soften(const Vec<T, D>& inverse_sides) {
        T least = inverse_sides[0];
        EJECTA_UNROLL
        for (int a = 1; a < D; ++a) least = min(least, inverse_sides[a]);
        const T share =
            min(ScalarOf<T>{1.5} * square(least / largest(inverse_sides)), ScalarOf<T>{1});
        isotropic = 1 + share * (isotropic - 1);
        EJECTA_UNROLL
        for (T& entry : rest) entry *= share;
    }

    template <class Lanes, class Fields>
    EJECTA_HD void store(const Lanes& lanes, const Fields& fields) const {
        lanes.store(fields[0], isotropic);
        EJECTA_UNROLL
        for (int n = 0; n < kStressEntries<D>; ++n) lanes.store(fields[1 + n], rest[n]);
    }
};

template <int D, class T, std::size_t N>
EJECTA_HD T double_dot(const std::array<T, N>& one, const std::array<T, N>& other) {
    T sum{};
    EJECTA_UNROLL
    for (std::size_t n = 0; n < N; ++n) sum += one[n] * other[n] * ScalarOf<T>(n < D ? 1 : 2);
    return sum;
}

/// `divergence` exceeds the trace of `rate` by the hoop strain, if there is one. On a side that
/// lets waves out, the strain across it is unknown: there `volume` is 0, and the stress is a
/// pressure.
template <int D, class T>
EJECTA_HD StressShape<T, D> stress_shape(Vec<T, kStressEntries<D>> rate, T divergence, T volume,
                                         int curvature) {
    using Real = ScalarOf<T>;
    T hoop{};
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        rate[a] -= divergence * (Real{1} / 3);
        if (D < 3) hoop -= rate[a];
    }
    T shear = double_dot<D>(rate, rate);
    if constexpr (D == 1) {
        // A sphere has two hoops, and a cylinder has no strain along its length.
        const T third = curvature == 2 ? hoop / 2 : divergence * (Real{-1} / 3);
        hoop -= third;
        shear += square(third);
    }
    const T size = max(square(divergence), Real{1.5} * (shear + square(hoop)));
    const auto strained = (volume > 0 ? size : T{}) > std::numeric_limits<Real>::min();
    const T weight = strained ? divergence / size : T{};
    StressShape<T, D> shape{1 + weight * (Real{1.125} * hoop - Real{0.75} * divergence), {}};
    EJECTA_UNROLL
    for (int n = 0; n < kStressEntries<D>; ++n)
        shape.rest[n] = (n < D ? rate[n] - hoop : rate[n]) * (Real{1.125} * weight * volume);
    return shape;
}

/// The viscous stress's force on a cell, but for its isotropic part, which acts as a pressure does.
template <class Real, int D, class Lanes, class Viscous, class T = typename Lanes::Reals>
EJECTA_HD Vec<T, D> anisotropic_force(const StepConstants<Real, D>& constants,
                                      const Grid<Real, D>& grid, const Lanes& lanes,
                                      const Vec<Index, D>& at, Viscous viscous_at) {
    Vec<T, D> force{};
    if (has_stress_shape(constants)) {
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            const Distance distance = constants.grid_index.to_corner(corner);
            const T viscous = viscous_at(corner);
            const auto shape = StressShape<T, D>::load(lanes, grid.stress_shape, distance);
            const Vec<T, D> inverse = constants.metric.inverse_corner_sides(
                lanes, constants.metric.corner_of(at, corner));
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                T traction = empty_sum<T>();
                EJECTA_UNROLL
                for (int b = 0; b < D; ++b)
                    traction += shape.rest[entry_of<D>(a, b)] * gradient_weight(inverse, corner, b);
                force[a] += viscous * traction;
            }
        }
    }
    return force;
}

/// The transpose of the viscous force: the rate of work of a unit viscous pressure at a corner.
/// `expansion` is that of a plain pressure.
template <class Real, int D, class Lanes, class T, class Velocity>
EJECTA_HD T viscous_expansion(const StepConstants<Real, D>& constants, const Grid<Real, D>& grid,
                              const Lanes& lanes, const Vec<Index, D>& at, T expansion,
                              const Velocity& velocity) {
    if (!has_stress_shape(constants)) return expansion;
    const auto shape = StressShape<T, D>::load(lanes, grid.stress_shape);
    return shape.isotropic * expansion +
           constants.metric.corner_unmirrored_share(lanes, at) *
               double_dot<D>(shape.rest, strain_rate(constants, lanes, at, velocity));
}

/// What the limiter reads. A long side counts for more, in proportion, or a slight flow across the
/// short one would switch a shock's viscosity on and off.
template <class Real, int D, class Lanes, class T>
EJECTA_HD T watched_divergence(const StepConstants<Real, D>& constants, const Grid<Real, D>& grid,
                               const Lanes& lanes, const Vec<Index, D>& at, T divergence) {
    if (D == 1 || !constants.has_uneven_cells()) return divergence;
    const Vec<T, D> inverse = constants.metric.inverse_corner_sides(lanes, at);
    const auto rate =
        strain_rate(constants, lanes, at, constants.round_corner(lanes, grid.new_velocity));
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) divergence += rate[a] * (largest(inverse) / inverse[a] - 1);
    return divergence;
}

/// The limiter. Where the divergence changes smoothly along every axis, none is left.
template <class Real, int D>
struct LimitViscosity {
    static constexpr const char* kName = "limit_viscosity";
    GridIndex<D> grid_index;
    Grid<Real, D> grid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const Real* divergence = grid.plain_divergence;
        const T own = lanes.load(divergence);
        const T sign = own < 0 ? splat<T>(-1) : splat<T>(1);
        T smooth = sign * own;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            T below = sign * lanes.load(divergence - grid_index.stride[a]);
            T above = sign * lanes.load(divergence + grid_index.stride[a]);
            if (grid_index.boundaries[a][0] != Boundary::kPeriodic) {
                const auto coordinate = grid_index.template lane_coordinate<Lanes>(at, a);
                below = coordinate == 1 ? above : below;
                above = coordinate > grid_index.cells[a] ? below : above;
            }
            smooth = min(smooth, min((below + above) / 2, 2 * min(below, above)));
        }
        const T limiter = 1 - ratio_or_zero(max(smooth, T{}), sign * own);
        lanes.store(grid.limited_divergence, limiter * lanes.load(grid.new_divergence));
    }
};

}  // namespace ejecta::pic::apic
