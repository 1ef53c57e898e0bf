// A solid's stress acts on the grid, and the grid strains it. The force and the strain rate are
// transposes of each other, which conserves energy. See docs/method_solids.md.
#pragma once

#include "pic/apic/grid_update.hpp"

namespace ejecta::pic::apic {

/// On a mirror, the shears with the axis across it vanish.
template <class Real, int D, class Lanes, class T = typename Lanes::Reals>
EJECTA_HD void drop_mirrored_shears(const Metric<Real, D>& metric, const Lanes& lanes,
                                    const Vec<Index, D>& at, Deviator<T, D>& tensor) {
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        EJECTA_UNROLL
        for (int b = a + 1; b < D; ++b) {
            T& shear = tensor[shear_entry(a, b)];
            shear = metric.is_on_mirror(lanes, at, a) || metric.is_on_mirror(lanes, at, b) ? T{}
                                                                                           : shear;
        }
    }
}

/// Readies a corner's stress to act. The hoop stress, which it returns, acts as a pressure does,
/// and the rest through the plain gradient.
template <class Real, int D, class Lanes, class T = typename Lanes::Reals>
EJECTA_HD T take_out_hoop_stress(const StepConstants<Real, D>& constants, const Lanes& lanes,
                                 const Vec<Index, D>& at, Deviator<T, D>& stress) {
    drop_mirrored_shears(constants.metric, lanes, at, stress);
    T hoop{};
    if (D < 3 && constants.curvature > 0) {
        hoop = constants.curvature == 2 ? stress[0] / -2 : deviator_at(stress, D, D);
        stress[0] -= hoop;
        stress[1] -= hoop;
    }
    return hoop;
}

template <class Real, int D, class Lanes, class Stress, class T = typename Lanes::Reals>
EJECTA_HD Vec<T, D> stress_force(const StepConstants<Real, D>& constants, const Lanes& lanes,
                                 const Vec<Index, D>& at, Stress stress_at) {
    Vec<T, D> force{};
    EJECTA_UNROLL
    for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
        const Vec<T, D> g = constants.metric.plain_coupling(lanes, at, corner,
                                                            constants.metric.mirrored_corner_width);
        const Deviator<T, D> stress = stress_at(corner);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b) force[a] -= deviator_at(stress, a, b) * g[b];
        }
    }
    return force;
}

/// Adds the strain of the hoops, if there are any, and takes out the trace.
template <int D, class T>
EJECTA_HD Deviator<T, D> with_hoops(Deviator<T, D> rate, T trace, T hoops, int curvature) {
    if (D < 3 && curvature > 0) {
        if (D == 1) rate[1] = curvature == 2 ? hoops / 2 : hoops;
        trace += hoops;
    }
    rate[0] -= trace * (ScalarOf<T>{1} / 3);
    rate[1] -= trace * (ScalarOf<T>{1} / 3);
    return rate;
}

template <class Real, int D, class Lanes, class Velocity, class T = typename Lanes::Reals>
EJECTA_HD Deviator<T, D> deviatoric_rate_times_volume(const StepConstants<Real, D>& constants,
                                                      const Lanes& lanes, const Vec<Index, D>& at,
                                                      const Velocity& velocity) {
    const Metric<Real, D>& metric = constants.metric;
    Vec<T, D * D> gradient{};
    EJECTA_UNROLL
    for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
        const Vec<T, D> g =
            metric.plain_coupling(lanes, metric.cell_of(at, corner), corner, metric.corner_width);
        // Differences across the corner, so that a uniform flow has exactly no strain.
        EJECTA_UNROLL
        for (int n = 0; n < D * D; ++n) {
            if (digit(corner, 2, n % D) == 1) continue;
            gradient[n] +=
                g[n % D] * (velocity(n / D, corner) - velocity(n / D, corner | 1 << n % D));
        }
    }
    T trace = empty_sum<T>();
    Deviator<T, D> rate{};
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        trace += gradient[a * D + a];
        if (a < 2) rate[a] = gradient[a * D + a];
        EJECTA_UNROLL
        for (int b = a + 1; b < D; ++b)
            rate[shear_entry(a, b)] = (gradient[a * D + b] + gradient[b * D + a]) / 2;
    }
    drop_mirrored_shears(metric, lanes, at, rate);
    // The hoops have what is left of the divergence, so nothing divides by the radius.
    const T hoops = D < 3 && constants.curvature > 0
                        ? constants.expansion_of(lanes, at, velocity) - trace
                        : T{};
    return with_hoops<D>(rate, trace, hoops, constants.curvature);
}

/// The share of its stress with which matter of this much `fill` acts on a corner. A particle that
/// stands out from a surface owns centres of almost no mass, and would ring.
template <class T>
EJECTA_HD T grip_of(T fill) {
    return min(8 * fill, ScalarOf<T>{1});
}

/// As bearing_volume. A corner at a surface has its own volume, or the strain there would be too
/// large. One that is nearly full has its particles', which cancels the noise of their arrangement.
template <class T>
EJECTA_HD T firm_bearing_volume(T filled_volume, T corner_volume) {
    constexpr auto kSurface = static_cast<ScalarOf<T>>(0.7);  // and the two meet at 0.9
    return max(filled_volume,
               corner_volume - max(filled_volume - kSurface * corner_volume, T{}) / 2);
}

/// Takes the place of the division in CornerPressure.
template <class Real, int D>
struct CornerStress {
    static constexpr const char* kName = "corner_stress";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    SolidGrid<Real, D> solid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T own = constants.metric.corner_volume(lanes, at);
        const T firm = lanes.load(solid.firm_sums[0]);
        const T loose = lanes.load(grid.filled_volume);
        const T filled = firm + loose;
        const T whole = firm_bearing_volume(filled, own);
        const T grip = grip_of(firm / own);
        const T firm_weight = grip / whole;
        // Loose matter has the share of the corner that the firm does not bear.
        const T left = (whole - filled + loose + (1 - grip) * firm) / whole;
        const T loose_fill = ratio_or_zero(loose, left);
        const T loose_volume = bearing_volume(loose_fill, own);
        const T loose_weight = 1 / loose_volume;
        const T empty = left * (loose_volume - loose_fill) * loose_weight;

        Deviator<T, D> stress;
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n)
            stress[n] = firm_weight * lanes.load(solid.stress[n]);
        const T hoop = take_out_hoop_stress(constants, lanes, at, stress);
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n) lanes.store(solid.stress[n], stress[n]);

        const auto joined = [&](const Real* of_loose, const Real* of_firm) {
            return loose_weight * lanes.load(of_loose) + firm_weight * lanes.load(of_firm);
        };
        lanes.store(grid.pressure, joined(grid.pressure, solid.firm_sums[1]) -
                                       constants.ambient_pressure * empty - hoop);
        lanes.store(grid.viscous_pressure, joined(grid.viscous_pressure, solid.firm_sums[2]));
        lanes.store(grid.filled_volume, filled);
        lanes.store(solid.firm_weight(), firm_weight);

        lanes.store(solid.loose_weight(), loose_weight);
        lanes.store(solid.firm_over_loose(), firm_weight * loose_volume);
    }
};

/// Adds to what Accelerate has found.
template <class Real, int D>
struct AccelerateByStress {
    static constexpr const char* kName = "accelerate_by_stress";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    SolidGrid<Real, D> solid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const Vec<T, D> force = stress_force(constants, lanes, at, [&](int corner) {
            Deviator<T, D> stress;
            EJECTA_UNROLL
            for (int n = 0; n < kDeviatorEntries<D>; ++n)
                stress[n] = lanes.load(solid.stress[n] + constants.grid_index.to_corner(corner));
            return stress;
        });
        const T per_mass = ratio_or_zero(splat<T>(1), lanes.load(grid.mass));
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            lanes.store(grid.mean_velocity[a],
                        lanes.load(grid.mean_velocity[a]) + force[a] * per_mass);
    }
};

template <class Real, int D>
struct CornerStrainRate {
    static constexpr const char* kName = "corner_strain_rate";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    SolidGrid<Real, D> solid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T weight = lanes.load(solid.firm_weight());
        const auto store = [&](const Deviator<Real*, D>& fields, const Vec<Real*, D>& velocity) {
            const Deviator<T, D> rate = deviatoric_rate_times_volume(
                constants, lanes, at, constants.round_corner(lanes, velocity));
            EJECTA_UNROLL
            for (int n = 0; n < kDeviatorEntries<D>; ++n) lanes.store(fields[n], weight * rate[n]);
        };
        store(solid.mean_rate(), grid.mean_velocity);
        store(solid.end_rate, grid.new_velocity);
    }
};

}  // namespace ejecta::pic::apic
