// Pressure acts on the grid: steps 4 to 6 in docs/method.md.
#pragma once

#include "pic/apic/solid_fields.hpp"
#include "pic/apic/viscous_stress.hpp"

namespace ejecta::pic::apic {

/// What a corner's sums are divided by. The particles' own volume cancels the noise of their
/// arrangement; the floor lets the pressure fall to zero at a free surface.
template <class T>
EJECTA_HD T bearing_volume(T filled_volume, T corner_volume) {
    constexpr auto kLeastFill = static_cast<ScalarOf<T>>(0.7);
    return max(filled_volume, kLeastFill * corner_volume);
}

template <class Real, int D>
struct CornerPressure {
    static constexpr const char* kName = "corner_pressure";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T own = constants.metric.corner_volume(lanes, at);
        if (!constants.materials.has_solids) {  // or else CornerStress has done this
            const T filled = lanes.load(grid.filled_volume);
            const T volume = bearing_volume(filled, own);
            // Empty space has no pressure, which is less than ambient.
            lanes.store(grid.pressure, (lanes.load(grid.pressure) -
                                        constants.ambient_pressure * (volume - filled)) /
                                           volume);
            lanes.store(grid.viscous_pressure, lanes.load(grid.viscous_pressure) / volume);
        }
        if (has_stress_shape(constants)) {
            StressShape<T, D> shape = stress_shape<D>(
                strain_rate(constants, lanes, at, constants.round_corner(lanes, grid.velocity)),
                constants.expansion(lanes, at, grid.velocity) / own,
                constants.metric.mirrored_corner_volume(lanes, at), constants.curvature);
            if (constants.has_uneven_cells())
                shape.soften(constants.metric.inverse_corner_sides(lanes, at));
            shape.store(lanes, grid.stress_shape);
        }
    }
};

/// The transfers alone would smooth the velocity by the same amount in each step, however short,
/// and shear would not last. So the smoothing is made proportional to the step, and kept for cells
/// where the pressure jumps.
template <class Real>
struct Smoothing {
    Real full_courant;         ///< the least Courant number at which a shock is smoothed in full
    Real least_sound_squared;  ///< that of the condensed materials, which pressure does not show

    template <class T>
    [[nodiscard]] EJECTA_HD T at(T jump, T speed_squared, T flow_work, T step_per_side) const {
        constexpr auto kLeastRate = static_cast<Real>(0.01);
        constexpr Real kRatePerJump = 40;
        if (full_courant == 0) return splat<T>(1);
        // A gas's sound speed squared is about twice its flow work.
        const T courant =
            step_per_side * sqrt(speed_squared + max(2 * flow_work, least_sound_squared));
        return min(courant * min(kLeastRate + kRatePerJump * jump, 1 / full_courant), Real{1});
    }
};

/// Finds each cell's acceleration, and from the jump in pressure across it, how much it is smoothed
/// and sharpened.
template <class Real, int D>
struct Accelerate {
    static constexpr const char* kName = "accelerate";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    Smoothing<Real> smoothing;
    const Real* firm_weight = nullptr;  ///< see SolidGrid

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        constexpr Real kSharpeningPerJump = 20;
        T least{};
        T highest{};
        const Vec<T, D> force = constants.force(lanes, at, [&](Index corner) {
            const T pressure = lanes.load(grid.pressure + corner);
            const T viscous = lanes.load(grid.viscous_pressure + corner);
            least = corner == 0 ? pressure + viscous : min(least, pressure + viscous);
            highest = corner == 0 ? least : max(highest, pressure + viscous);
            if (!has_stress_shape(constants)) return pressure + viscous;
            return pressure + viscous * lanes.load(grid.stress_shape[0] + corner);
        });
        const Vec<T, D> shear = anisotropic_force(constants, grid, lanes, at, [&](int corner) {
            return lanes.load(grid.viscous_pressure + constants.grid_index.to_corner(corner));
        });
        const T mass = lanes.load(grid.mass);
        T speed_squared{};
        auto is_real = T{} == T{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            lanes.store(grid.mean_velocity[a], ratio_or_zero(force[a] + shear[a], mass) +
                                                   lanes.load(grid.new_velocity[a]));
            speed_squared += square(lanes.load(grid.velocity[a]));
            if (constants.grid_index.boundaries[a][0] == Boundary::kPeriodic) continue;
            const auto coordinate = constants.grid_index.template lane_coordinate<Lanes>(at, a);
            is_real = is_real && coordinate > 0 && coordinate <= constants.grid_index.cells[a];
        }
        const T range = highest - least;
        highest += constants.ambient_pressure;
        // Pressure does not show a solid's waves, so it is always smoothed. Sharpening would strain
        // one that only turns, and shake its surface.
        const auto is_fluid =
            firm_weight == nullptr ? T{} == T{} : sum_at_corners(lanes, firm_weight) == 0;
        const T jump = highest > 0 && is_fluid ? min(range / highest, Real{1}) : splat<T>(1);
        const T density = mass * constants.metric.inverse_cell_volume(lanes, at);
        lanes.store(grid.smoothing,
                    smoothing.at(jump, speed_squared, ratio_or_zero(highest, density),
                                 step_per_side<Lanes>(at, force, is_fluid ? jump : T{})));
        lanes.store(grid.sharpening,
                    is_real && is_fluid ? min(kSharpeningPerJump * jump, Real{1}) : T{});
    }

private:
    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD T sum_at_corners(const Lanes& lanes, const Real* field) const {
        T sum = empty_sum<T>();
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner)
            sum += lanes.load(field + constants.grid_index.to_corner(corner));
        return sum;
    }

    /// Over the cell's side along the force, or a long cell would be smoothed as if it were short.
    template <class Lanes, class T>
    [[nodiscard]] EJECTA_HD T step_per_side(const Vec<Index, D>& at, Vec<T, D> force,
                                            T jump) const {
        if (!constants.has_uneven_cells()) return splat<T>(constants.dt() / constants.least_side);
        EJECTA_UNROLL
        for (T& component : force) component = magnitude(component);
        const Vec<T, D> inverse = constants.template inverse_sides_at<Lanes>(at);
        T whole = empty_sum<T>();
        EJECTA_UNROLL
        for (const T component : force) whole += component;
        // With next to no jump, the force's direction is that of round-off.
        constexpr Real kTrustPerJump = 1e4;
        const T trust = min(kTrustPerJump * jump, Real{1});
        const T along = whole > 0 ? dot(force, inverse) / whole : largest(inverse);
        return constants.dt() * (trust * along + (1 - trust) * largest(inverse));
    }
};

template <class Real, int D>
struct CornerDivergence {
    static constexpr const char* kName = "corner_divergence";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    const Real* loose_weight = nullptr;  ///< see SolidGrid

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T filled = lanes.load(grid.filled_volume);
        const T own = constants.metric.corner_volume(lanes, at);
        const T per_volume =
            loose_weight != nullptr ? lanes.load(loose_weight) : 1 / bearing_volume(filled, own);
        const T expansion = constants.expansion(lanes, at, grid.mean_velocity);
        lanes.store(grid.mean_divergence, expansion * per_volume);
        lanes.store(grid.viscous_divergence,
                    viscous_expansion(constants, grid, lanes, at, expansion,
                                      constants.round_corner(lanes, grid.mean_velocity)) *
                        per_volume);
        const T new_expansion = constants.expansion(lanes, at, grid.new_velocity);
        lanes.store(grid.new_divergence, new_expansion * per_volume);
        lanes.store(grid.plain_divergence,
                    watched_divergence(constants, grid, lanes, at, new_expansion / own));
        // Sleeping particles are missing from the sum, and leave no gap.
        lanes.store(grid.crowding, grid.is_held(lanes) ? splat<T>(1) : filled / own);
    }
};

}  // namespace ejecta::pic::apic
