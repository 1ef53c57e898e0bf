// Pressure acts on the grid: step 4 in docs/method.md.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/halo.hpp"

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
    Setting<Real, D> setting;
    Grid<Real, D> grid;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const auto volume =
            bearing_volume(lanes.load(grid.filled_volume), setting.metric.corner_volume(lanes, at));
        lanes.store(grid.pressure, lanes.load(grid.pressure) / volume);
    }
};

template <class Real, int D>
struct Accelerate {
    static constexpr const char* kName = "accelerate";
    Setting<Real, D> setting;
    Grid<Real, D> grid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T mass = lanes.load(grid.mass);
        const Vec<T, D> force = setting.force(
            lanes, at, [&](Index corner) { return lanes.load(grid.pressure + corner); });
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T velocity = ratio_or_zero(lanes.load(grid.velocity[a]), mass);
            const T impulse = setting.dt() * (force[a] + lanes.load(grid.new_velocity[a]));
            lanes.store(grid.velocity[a], velocity);
            lanes.store(grid.new_velocity[a], velocity + ratio_or_zero(impulse, mass));
        }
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
    }
};

template <class Real, int D>
struct CornerDivergence {
    static constexpr const char* kName = "corner_divergence";
    Setting<Real, D> setting;
    Grid<Real, D> grid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T filled = lanes.load(grid.filled_volume);
        const T own = setting.metric.corner_volume(lanes, at);
        const T per_volume = 1 / bearing_volume(filled, own);
        const T before = setting.expansion(lanes, at, grid.velocity) * per_volume;
        const T after = setting.expansion(lanes, at, grid.new_velocity) * per_volume;
        lanes.store(grid.mean_divergence, (before + after) / 2);
        lanes.store(grid.new_divergence, after);
        lanes.store(grid.crowding, filled / own);
    }
};

}  // namespace ejecta::pic::apic
