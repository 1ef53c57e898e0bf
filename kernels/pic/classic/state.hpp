// The state of the classic scheme: particles carry only mass, and cells hold the rest.
#pragma once

#include "pic/grid/step_constants.hpp"
#include "pic/particles/marker.hpp"

namespace ejecta::pic::classic {

/// Kept in double at either precision, since every step adds a little to it.
template <int D>
struct CellFlow {
    Vec<double*, D> velocity;
    double* energy;  ///< internal, per unit mass

    EJECTA_HD void set(Index cell, const Vec<double, D>& new_velocity, double new_energy) const {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) velocity[a][cell] = new_velocity[a];
        energy[cell] = new_energy;
    }
};

/// For each cell, the mass that its particles give to each of its corners, material by material.
/// With gravity, one more group of nodes holds the heat that the particles bring.
template <class Real, int D>
struct CornerShares {
    static constexpr int kCorners = GridIndex<D>::kCorners;
    Real* records;
    int materials;
    bool with_heat;

    [[nodiscard]] EJECTA_HD int nodes() const {
        return (materials + (with_heat ? 1 : 0)) * kCorners;
    }

    /// What the cells `distance` away give to their corner `corner`. An empty cell's is stale.
    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto load(const Lanes& lanes, Index distance, int material,
                                      int corner) const {
        return lanes.load_records(
            records + std::ptrdiff_t{distance} * nodes() + material * kCorners + corner, nodes());
    }
};

/// Where the scheme departs from the mended one, to be that of RM-2628 as printed.
template <class Real>
struct Rm2628Rules {
    bool in_use;
    bool weigh_by_mass;    ///< the footnote to eq. 53
    bool assume_subsonic;  ///< eq. 60, which leaves the flow speed out of the time step
    Real courant;          ///< 1 / r of eq. 60
    int curvature;
    const Real* inner_radius;  ///< of each column, over its own width; null with no curvature
    Index columns;

    template <class T, class I>
    [[nodiscard]] EJECTA_HD T radius_in_cells(I column) const {
        T radius;
        look_up<1>(inner_radius, 0, columns, column, &radius);
        return radius;
    }
};

template <class Real, int D>
struct Grid {
    Rm2628Rules<Real> rm2628;
    double* mass;
    CellFlow<D> flow;
    CellFlow<D> tentative;  ///< after pressure has acted, before mass has moved
    CornerShares<Real, D> shares;
    Vec<Real*, D> mean_velocity;  ///< over the step
    Real* drift_weight;           ///< how much a cell counts in moving the particles near it
    Real* pressure;               ///< this and the rest are at corners
    Real* least_density;
    Real* heat_by_mass;    ///< the corner's mass, until CornerWork
    Real* heat_by_energy;  ///< the corner's internal energy, until CornerWork
};

/// What a corner's work gives to each unit of mass that a cell has there.
template <class T>
EJECTA_HD T heating_rate(T by_mass, T by_energy, T cell_energy) {
    return by_mass + by_energy * max(cell_energy, T{});
}

/// No more than the lightest cell at the corner can bear.
template <class T, class Real>
EJECTA_HD T bearable_pressure(T pressure, T least_density, const Status<Real>& status) {
    return min(least_density * square(status.signal_speed), pressure);
}

}  // namespace ejecta::pic::classic
