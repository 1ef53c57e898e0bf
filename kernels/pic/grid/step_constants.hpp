// What the kernels of every scheme share: the constants of a run, and the formulas in common.
#pragma once

#include "binning/attributes.hpp"
#include "materials/material.hpp"
#include "pic/grid/metric.hpp"
#include "pic/grid/time_step.hpp"

namespace ejecta::pic {

using binning::Held;

/// The attributes that a particle has in every scheme.
template <class Holder, class Real, int D>
struct Marker {
    template <class Other>
    using As = Marker<Other, Real, D>;

    Held<Holder, Index> cell;
    Vec<Held<Holder, Real>, D> offset;
    Held<Holder, Real> mass;
    Held<Holder, std::uint8_t> material;
    Held<Holder, std::uint64_t> id;

    template <class Visit, class... Particles>
    static constexpr void each(Visit visit, Particles&... p) {
        visit("cell", p.cell...);
        binning::each_component<D>(visit, "offset", p.offset...);
        visit("mass", p.mass...);
        visit("material", p.material...);
        visit("id", p.id...);
    }
};

template <class Real, int D>
using Markers = Marker<binning::Arrays, Real, D>;

template <class Real, int D>
struct Setting {
    Lattice<D> lattice;
    Metric<Real, D> metric;
    eos::Materials<Real> materials;
    const Status<Real>* status;
    Vec<Real, D> side;  ///< of a cell
    Vec<Real, D> inverse_side;
    Real least_side;
    Vec<Real, D> gravity;
    Real linear_viscosity;
    Real quadratic_viscosity;

    [[nodiscard]] EJECTA_HD Real dt() const { return status->dt; }

    /// The speed nu that makes the viscous pressure -rho nu jump, for a jump in velocity across a
    /// cell. `limiter` scales the linear part.
    template <class T>
    [[nodiscard]] EJECTA_HD T viscous_speed(T jump, T sound_speed, T limiter) const {
        return jump < 0 ? linear_viscosity * sound_speed * limiter - quadratic_viscosity * jump
                        : T{};
    }

    /// The force of the corner pressures on a cell. `pressure(distance)` loads them.
    template <class Lanes, class Pressure, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> force(const Lanes& lanes, const Vec<Index, D>& cell,
                                            Pressure pressure) const {
        // Differences from one corner, so that a uniform pressure gives exactly no force.
        const T base = pressure(0);
        Vec<T, D> sum{};
        EJECTA_UNROLL
        for (int corner = 1; corner < lattice.kCorners; ++corner) {
            const T excess = pressure(lattice.to_corner(corner)) - base;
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
        for (int corner = 0; corner < lattice.kCorners; ++corner) {
            const Vec<T, D> g = metric.coupling(lanes, metric.cell_of(at, corner), corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                sum += g[a] * lanes.load(velocity[a] - lattice.to_corner(corner));
            }
        }
        return sum;
    }
};

/// The speed of the fastest signal, which sets the time step.
template <class T>
EJECTA_HD T signal_speed(T flow_speed, T viscous_speed, T sound_speed_squared) {
    return flow_speed + viscous_speed + sqrt(square(viscous_speed) + sound_speed_squared);
}

/// Adds up the sums that the cells round each node made for it. `record` is the first of those sums
/// in the first cell's record, and `Base` says whether the nodes are centres (3) or corners (2).
template <int Base, int Sums, class Lanes, class Real, int D, class T = typename Lanes::Reals>
EJECTA_HD Vec<T, Sums> gather_from_cells(const Lanes& lanes, const Lattice<D>& lattice,
                                         const Index* start, const Real* record, int nodes,
                                         int record_size) {
    constexpr int kStencil = power(Base, D);
    Vec<T, Sums> total{};
    EJECTA_UNROLL
    for (int node = 0; node < kStencil; ++node) {
        const Distance back = Base == 3 ? lattice.to_centre(node) : lattice.to_corner(node);
        const auto occupied = lanes.load(start - back + 1) > lanes.load(start - back);
        if (!any(occupied)) continue;
        const Real* first = record - std::ptrdiff_t{back} * record_size + node;
        EJECTA_UNROLL
        for (int k = 0; k < Sums; ++k) {
            total[k] += occupied ? lanes.load_records(first + k * nodes, record_size) : T{};
        }
    }
    return total;
}

}  // namespace ejecta::pic
