// What a step's kernels share in every scheme: the constants of the run, and the discrete pressure
// gradient with its transpose, the divergence.
#pragma once

#include "materials/material.hpp"
#include "pic/grid/artificial_viscosity.hpp"
#include "pic/grid/metric.hpp"
#include "pic/grid/time_step.hpp"

namespace ejecta::pic {

template <class Real, int D>
struct StepConstants {
    GridIndex<D> grid_index;
    Metric<Real, D> metric;
    MaterialTable<Real> materials;
    const Status<Real>* status;
    Vec<Real, D> side;  ///< of a cell
    Vec<Real, D> inverse_side;
    Vec<Real, D> half_inverse_side;
    Real least_side;
    Vec<Real, D> gravity;
    ArtificialViscosity<Real> viscosity;
    Real ambient_pressure;  ///< see pic/apic/ambient_pressure.hpp

    [[nodiscard]] EJECTA_HD Real dt() const { return status->dt; }

    /// The force of the corner pressures on a cell. `pressure(distance)` loads them.
    template <class Lanes, class Pressure, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> force(const Lanes& lanes, const Vec<Index, D>& cell,
                                            Pressure pressure) const {
        // Differences from one corner, so that a uniform pressure gives exactly no force.
        const T base = pressure(0);
        Vec<T, D> sum{};
        EJECTA_UNROLL
        for (int corner = 1; corner < grid_index.kCorners; ++corner) {
            const T excess = pressure(grid_index.to_corner(corner)) - base;
            const Vec<T, D> g = metric.coupling(lanes, cell, corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) sum[a] += excess * g[a];
        }
        return sum;
    }

    /// How fast a corner's volume grows with these cell velocities.
    template <class Lanes, class Stored, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD T expansion(const Lanes& lanes, const Vec<Index, D>& at,
                                        const Vec<Stored*, D>& velocity) const {
        T sum{};
        EJECTA_UNROLL
        for (int corner = 0; corner < grid_index.kCorners; ++corner) {
            const Vec<T, D> g = metric.coupling(lanes, metric.cell_of(at, corner), corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                sum += g[a] * lanes.load(velocity[a] - grid_index.to_corner(corner));
            }
        }
        return sum;
    }
};

}  // namespace ejecta::pic
