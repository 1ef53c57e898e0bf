// The grid-to-particle transfer (G2P) of velocity and velocity gradient: step 7 in docs/method.md.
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

/// The affine fit to the change of one component that the centres offer. It is taken relative to
/// the change at the particle's own centre, so that neither a fast flow nor single precision costs
/// digits.
template <class T, int D>
struct ChangeFit {
    T base;
    T mean = empty_sum<T>();
    T squares = empty_sum<T>();  ///< of the changes, and those that smoothing has lost
    Vec<T, D> moment{};

    /// `misfit` is what the particle brought to the centre, less the centre's old velocity.
    EJECTA_HD void add(int centre, T weight, T change, T misfit, T smoothing) {
        const T lost = smoothing * misfit;
        const T excess = change - base - lost;
        const T weighted = weight * excess;
        mean += weighted;
        squares += weighted * excess + weight * lost * (2 * misfit - lost);
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            if (digit(centre, 3, b) == 0) moment[b] -= weighted;
            if (digit(centre, 3, b) == 2) moment[b] += weighted;
        }
    }
};

template <class Real, int D, class Lanes, class Window, class T>
EJECTA_HD Taken<T, D> take_velocity(const Lanes& lanes, const Window& window,
                                    const GridIndex<D>& grid_index, const Grid<Real, D>& grid,
                                    const Vec<T, D>& fraction, const Particle<Lanes, Real, D>& p) {
    constexpr int kCentres = GridIndex<D>::kCentres;
    const auto at = [&](const Real* field, int centre) {
        return grid_index.at_centre(window, field, centre);
    };
    const ShapeFunctions<T, D, 3> weights = shape_functions_at<3>(fraction);
    Taken<T, D> taken{};
    Vec<ChangeFit<T, D>, D> fits;
    Vec<T, D> own;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        fits[a].base = at(grid.new_velocity[a], kCentres / 2) - at(grid.velocity[a], kCentres / 2);
        own[a] = velocity_at_own_centre(p, a, fraction);
    }
    EJECTA_UNROLL
    for (int centre = 0; centre < kCentres; ++centre) {
        const T smoothing = at(grid.smoothing, centre);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            // The middle half of Move's prefetching.
            lanes.fetch_ahead(D * kCentres + 2 * (centre * D + a), 2, 4 * D * kCentres);
            T brought = own[a];
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b) {
                if (digit(centre, 3, b) == 0) brought -= p.gradient[a * D + b];
                if (digit(centre, 3, b) == 2) brought += p.gradient[a * D + b];
            }
            const T before = at(grid.velocity[a], centre);
            fits[a].add(centre, weights[centre], at(grid.new_velocity[a], centre) - before,
                        brought - before, smoothing);
            taken.mean_velocity[a] += weights[centre] * at(grid.mean_velocity[a], centre);
        }
    }

    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        Vec<T, D> steepening;
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            steepening[b] = 4 * (fits[a].moment[b] + (Real{0.5} - fraction[b]) * fits[a].mean);
            taken.gradient[a * D + b] = p.gradient[a * D + b] + steepening[b];
        }
        taken.heat += (fits[a].squares - square(fits[a].mean)) / 2 - affine_energy(steepening);
        taken.velocity[a] = p.velocity[a] + (fits[a].base + fits[a].mean);
    }
    taken.heat = max(T{}, taken.heat);  // but for round-off, it is a sum of squares
    return taken;
}

}  // namespace ejecta::pic::apic
