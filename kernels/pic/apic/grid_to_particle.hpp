// The grid-to-particle transfer (G2P) of velocity and velocity gradient: step 5 in docs/method.md.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/grid/shape_functions.hpp"

namespace ejecta::pic::apic {

template <class T, int D>
struct Taken {
    Vec<T, D> velocity;
    Vec<T, D * D> gradient;
    Vec<T, D> mean_velocity;  ///< the grid's, over the step
    T heat;                   ///< the kinetic energy lost on the way to the grid and back
};

/// Component `a`. `at(field, centre)` reads the grid. Velocities are taken relative to the
/// particle's own centre, so that neither a fast flow nor single precision costs digits.
template <bool Retains, class Real, int D, class Lanes, class At, class T>
EJECTA_HD void take_component(int a, const Lanes& lanes, At at, const Grid<Real, D>& grid,
                              const Vec<T, D>& fraction, const Particle<Lanes, Real, D>& p,
                              Taken<T, D>& taken) {
    constexpr int kCentres = GridIndex<D>::kCentres;
    constexpr int kOwn = kCentres / 2;
    const ShapeFunctions<T, D, 3> weights = shape_functions_at<3>(fraction);
    const T base = at(grid.new_velocity[a], kOwn);
    const T own = velocity_at_own_centre(p, a, fraction);

    T mean_misfit = empty_sum<T>();
    T mean_excess = empty_sum<T>();
    T lost_squared = empty_sum<T>();
    T excess_squared = empty_sum<T>();
    Vec<T, D> moment;
    EJECTA_UNROLL
    for (int b = 0; b < D; ++b) moment[b] = empty_sum<T>();
    EJECTA_UNROLL
    for (int centre = 0; centre < kCentres; ++centre) {
        // The middle half of Move's prefetching.
        lanes.fetch_ahead(D * kCentres + 2 * (a * kCentres + centre), 2, 4 * D * kCentres);
        T brought = own;
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            if (digit(centre, 3, b) == 0) brought -= p.gradient[a * D + b];
            if (digit(centre, 3, b) == 2) brought += p.gradient[a * D + b];
        }
        const T misfit = brought - at(grid.velocity[a], centre);
        const T weighted_misfit = weights[centre] * misfit;
        mean_misfit += weighted_misfit;
        lost_squared += weighted_misfit * misfit;
        if (centre == kOwn && !Retains) continue;

        T excess = at(grid.new_velocity[a], centre) - base;
        if constexpr (Retains) {
            const T kept = at(grid.retention, centre) * misfit;
            const T weighted_kept = weights[centre] * kept;
            excess += kept;
            mean_misfit += weighted_kept;
            lost_squared -= weighted_kept * kept;
        }
        const T weighted_excess = weights[centre] * excess;
        mean_excess += weighted_excess;
        excess_squared += weighted_excess * excess;
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            if (digit(centre, 3, b) == 0) moment[b] -= weighted_excess;
            if (digit(centre, 3, b) == 2) moment[b] += weighted_excess;
        }
    }

    Vec<T, D> gradient;
    EJECTA_UNROLL
    for (int b = 0; b < D; ++b) {
        gradient[b] = 4 * (moment[b] + (Real{0.5} - fraction[b]) * mean_excess);
        taken.gradient[a * D + b] = gradient[b];
    }
    taken.heat +=
        (lost_squared + excess_squared - square(mean_excess)) / 2 - affine_energy(gradient);
    taken.velocity[a] = base + mean_excess;
    taken.mean_velocity[a] = (p.velocity[a] - mean_misfit + taken.velocity[a]) / 2;
}

/// Most cells retain nothing, and take a shorter way. Which way a particle takes must not depend on
/// the others in its pack, since the two may round differently.
template <class Real, int D, class Lanes, class Window, class T>
EJECTA_HD Taken<T, D> take_velocity(const Lanes& lanes, const Window& window,
                                    const GridIndex<D>& grid_index, const Grid<Real, D>& grid,
                                    const Vec<T, D>& fraction, const Particle<Lanes, Real, D>& p) {
    const auto at = [&](const Real* field, int centre) {
        return grid_index.at_centre(window, field, centre);
    };
    const auto retains = window.load(grid.most_retention) > 0;
    Taken<T, D> taken{};
    if (any(!retains)) [[likely]] {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) take_component<false>(a, lanes, at, grid, fraction, p, taken);
    }
    if (any(retains)) [[unlikely]] {
        Taken<T, D> kept{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) take_component<true>(a, lanes, at, grid, fraction, p, kept);
        taken = {where(retains, kept.velocity, taken.velocity),
                 where(retains, kept.gradient, taken.gradient),
                 where(retains, kept.mean_velocity, taken.mean_velocity),
                 retains ? kept.heat : taken.heat};
    }
    return taken;
}

}  // namespace ejecta::pic::apic
