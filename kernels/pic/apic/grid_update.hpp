// Pressure acts on the grid: step 4 in docs/method.md.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/grid/boundary_conditions.hpp"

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

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const auto volume = bearing_volume(lanes.load(grid.filled_volume),
                                           constants.metric.corner_volume(lanes, at));
        lanes.store(grid.pressure, lanes.load(grid.pressure) / volume);
    }
};

/// The transfers smooth the velocity by the same amount in each step, however short. Where one hot
/// spot forces thousands of steps on slow matter elsewhere, that smears its shocks. So below a
/// local Courant number `full_courant` the smoothing is made proportional to the step.
template <class Real>
struct Retention {
    Real full_courant;
    Real least_sound_squared;  ///< that of the condensed materials, which pressure does not show

    template <class T>
    [[nodiscard]] EJECTA_HD T at(T speed_squared, T flow_work, Real step_per_side) const {
        if (full_courant == 0) return T{};
        // A gas's sound speed squared is about twice its flow work.
        const T speed = sqrt(speed_squared + max(2 * flow_work, least_sound_squared));
        return max(1 - speed * (step_per_side / full_courant), T{});
    }
};

template <class Real, int D>
struct Accelerate {
    static constexpr const char* kName = "accelerate";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;

    Retention<Real> retention;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T mass = lanes.load(grid.mass);
        T highest_pressure{};
        const Vec<T, D> force = constants.force(lanes, at, [&](Index corner) {
            const T pressure = lanes.load(grid.pressure + corner);
            highest_pressure = max(highest_pressure, pressure);
            return pressure;
        });
        T speed_squared{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T velocity = ratio_or_zero(lanes.load(grid.velocity[a]), mass);
            const T impulse = constants.dt() * (force[a] + lanes.load(grid.new_velocity[a]));
            lanes.store(grid.velocity[a], velocity);
            lanes.store(grid.new_velocity[a], velocity + ratio_or_zero(impulse, mass));
            speed_squared += square(velocity);
        }
        const T density = mass * constants.metric.inverse_cell_volume(lanes, at);
        lanes.store(grid.retention,
                    retention.at(speed_squared, ratio_or_zero(highest_pressure, density),
                                 constants.dt() / constants.least_side));
    }
};

template <class Real, int D>
struct FillImages {
    static constexpr const char* kName = "fill_images";
    Grid<Real, D> grid;
    Halo centres;

    EJECTA_HD void operator()(Index n) const {
        centres[n].fill(grid.velocity);
        centres[n].fill(grid.new_velocity);
        centres[n].fill(grid.retention);
    }
};

template <class Real, int D>
struct CornerDivergence {
    static constexpr const char* kName = "corner_divergence";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T filled = lanes.load(grid.filled_volume);
        const T own = constants.metric.corner_volume(lanes, at);
        const T per_volume = 1 / bearing_volume(filled, own);
        const T before = constants.expansion(lanes, at, grid.velocity) * per_volume;
        const T after = constants.expansion(lanes, at, grid.new_velocity) * per_volume;
        lanes.store(grid.mean_divergence, (before + after) / 2);
        lanes.store(grid.new_divergence, after);
        lanes.store(grid.crowding, filled / own);

        T retention{};
        EJECTA_UNROLL
        for (int centre = 0; centre < GridIndex<D>::kCentres; ++centre) {
            retention =
                max(retention, lanes.load(grid.retention + constants.grid_index.to_centre(centre)));
        }
        lanes.store(grid.most_retention, retention);
    }
};

}  // namespace ejecta::pic::apic
