// Near shocks and contacts, undoes some of the blur of the shape functions: step 5 in
// docs/method.md. The filter times the mass is symmetric, so using it once on the acceleration and
// once on the mean velocity conserves energy.
#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// `value(a, distance)` loads a component of a vector at the centres.
template <class Real, int D, class Lanes, class Value, class T = typename Lanes::Reals>
EJECTA_HD Vec<T, D> sharpened(const GridIndex<D>& grid_index, const Grid<Real, D>& grid,
                              const Lanes& lanes, Value value) {
    Vec<T, D> own;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) own[a] = value(a, 0);
    const T sharpening = lanes.load(grid.sharpening);
    const T mass = lanes.load(grid.mass);
    Vec<T, D> gain{};
    EJECTA_UNROLL
    for (int face = 0; face < 2 * D; ++face) {
        const Distance distance = (face % 2 == 0 ? -1 : 1) * Distance{grid_index.stride[face / 2]};
        const T other_mass = lanes.load(grid.mass + distance);
        const T weight = max(min(sharpening, lanes.load(grid.sharpening + distance)), T{}) *
                         ratio_or_zero(other_mass, 4 * (mass + other_mass));
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) gain[a] += weight * (own[a] - value(a, distance));
    }
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) own[a] = mass > 0 ? own[a] + gain[a] : T{};
    return own;
}

template <class Real, int D>
struct SharpenAcceleration {
    static constexpr const char* kName = "sharpen_acceleration";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        const auto acceleration = sharpened(
            constants.grid_index, grid, lanes,
            [&](int a, Distance distance) { return lanes.load(grid.mean_velocity[a] + distance); });
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            lanes.store(grid.new_velocity[a],
                        lanes.load(grid.velocity[a]) + constants.dt() * acceleration[a]);
    }
};

template <class Real, int D>
struct SharpenMeanVelocity {
    static constexpr const char* kName = "sharpen_mean_velocity";
    GridIndex<D> grid_index;
    Grid<Real, D> grid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        const auto mean = sharpened(grid_index, grid, lanes, [&](int a, Distance distance) {
            return (lanes.load(grid.velocity[a] + distance) +
                    lanes.load(grid.new_velocity[a] + distance)) /
                   2;
        });
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            lanes.store(grid.mean_velocity[a], grid.is_held(lanes) ? T{} : mean[a]);
    }
};

}  // namespace ejecta::pic::apic
