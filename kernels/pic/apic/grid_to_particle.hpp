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

/// What a particle takes from its corners.
template <class T>
struct Divergences {
    T mean;     ///< over the step
    T viscous;  ///< what the viscous pressure works against
    T end;
};

/// The sum of some values at the centres, and its first moments, taken a line along x at a time.
template <class T, int D>
struct Moments {
    T sum = empty_sum<T>();
    Vec<T, D> first = filled<D>(empty_sum<T>());

    EJECTA_HD void add(int line, const Vec<T, 3>& weight, const Vec<T, 3>& value) {
        const T lowest = weight[0] * value[0];
        const T all = fma(weight[2], value[2], fma(weight[1], value[1], lowest));
        first[0] = fma(weight[2], value[2], first[0] - lowest);
        sum += all;
        EJECTA_UNROLL
        for (int b = 1; b < D; ++b) {
            if (digit(line, 3, b - 1) == 0) first[b] -= all;
            if (digit(line, 3, b - 1) == 2) first[b] += all;
        }
    }
};

/// Component `a` of what a particle brings to the centres of a line, from what it brings to its
/// own.
template <int D, class T>
EJECTA_HD Vec<T, 3> brought_to_line(T own, const Vec<T, D * D>& gradient, int a, int line) {
    EJECTA_UNROLL
    for (int b = D - 1; b > 0; --b) {
        if (digit(line, 3, b - 1) == 0) own -= gradient[a * D + b];
        if (digit(line, 3, b - 1) == 2) own += gradient[a * D + b];
    }
    return {own - gradient[a * D], own, own + gradient[a * D]};
}

/// The centres round the cells in a window.
template <class Real, int D, class Window>
struct SharedCentres {
    const Window& window;
    const GridIndex<D>& grid_index;
    const Grid<Real, D>& grid;

    [[nodiscard]] EJECTA_HD auto smoothing(int centre) const { return at(grid.smoothing, centre); }
    [[nodiscard]] EJECTA_HD auto before(int a, int centre) const {
        return at(grid.velocity[a], centre);
    }
    [[nodiscard]] EJECTA_HD auto after(int a, int centre) const {
        return at(grid.new_velocity[a], centre);
    }
    [[nodiscard]] EJECTA_HD auto mean(int a, int centre) const {
        return at(grid.mean_velocity[a], centre);
    }

    [[nodiscard]] EJECTA_HD auto at(const Real* field, int centre) const {
        return grid_index.at_centre(window, field, centre);
    }
};

/// Each centre offers its own change of velocity, less the smoothing of the misfit: what the
/// particle brought there, less the centre's old velocity. The particle takes the affine fit to the
/// offers.
template <class Real, int D, class Lanes, class Centres, class T>
EJECTA_HD Taken<T, D> take_velocity(const Lanes& lanes, const Centres& centres,
                                    const Vec<T, D>& fraction, const Particle<Lanes, Real, D>& p) {
    constexpr int kCentres = GridIndex<D>::kCentres;
    const ShapeFunctions<T, D, 3> weights = shape_functions_at<3>(fraction);
    Taken<T, D> taken{};
    taken.mean_velocity = filled<D>(empty_sum<T>());
    Vec<Moments<T, D>, D> fits;
    Vec<T, D> own;
    Vec<T, D> base{};  // single precision would lose the heat beside a large change
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        own[a] = velocity_at_own_centre(p, a, fraction);
        if constexpr (Compensated<T>::kIsSingle)
            base[a] = centres.after(a, kCentres / 2) - centres.before(a, kCentres / 2);
    }
    T squares = empty_sum<T>();  // of the offers, and those that smoothing has lost
    EJECTA_UNROLL
    for (int line = 0; line < kCentres / 3; ++line) {
        const Vec<T, 3> weight = weights.of_line(line);
        Vec<T, 3> smoothing;
        Vec<T, 3> offers_squared = filled<3>(empty_sum<T>());
        Vec<T, 3> misfits_squared = offers_squared;
        EJECTA_UNROLL
        for (int i = 0; i < 3; ++i) smoothing[i] = centres.smoothing(3 * line + i);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            // The middle half of Move's prefetching.
            lanes.fetch_ahead(D * kCentres + 6 * (line * D + a), 6, 4 * D * kCentres);
            const Vec<T, 3> brought = brought_to_line<D>(own[a], p.gradient, a, line);
            Vec<T, 3> offer;
            EJECTA_UNROLL
            for (int i = 0; i < 3; ++i) {
                const T before = centres.before(a, 3 * line + i);
                const T misfit = brought[i] - before;
                offer[i] =
                    centres.after(a, 3 * line + i) - before - base[a] - smoothing[i] * misfit;
                offers_squared[i] += square(offer[i]);
                misfits_squared[i] += square(misfit);
                taken.mean_velocity[a] += weight[i] * centres.mean(a, 3 * line + i);
            }
            fits[a].add(line, weight, offer);
        }
        EJECTA_UNROLL
        for (int i = 0; i < 3; ++i)
            squares += weight[i] *
                       (offers_squared[i] + smoothing[i] * (2 - smoothing[i]) * misfits_squared[i]);
    }

    T slopes_squared = empty_sum<T>();
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            const T quarter_slope = fits[a].first[b] + (Real{0.5} - fraction[b]) * fits[a].sum;
            taken.gradient[a * D + b] = p.gradient[a * D + b] + 4 * quarter_slope;
            slopes_squared += square(quarter_slope);
        }
        squares -= square(fits[a].sum);
        taken.velocity[a] =
            p.velocity[a] + (Compensated<T>::kIsSingle ? base[a] + fits[a].sum : fits[a].sum);
    }
    // But for round-off, it is a sum of squares.
    taken.heat = max(T{}, squares / 2 - 2 * slopes_squared);
    return taken;
}

}  // namespace ejecta::pic::apic
