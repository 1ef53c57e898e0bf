// The state of the classic scheme: particles carry only mass, and cells hold the rest.
#pragma once

#include "pic/setting.hpp"

namespace ejecta::pic::classic {

/// Kept in double at either precision, since every step adds a little to it.
template <int D>
struct CellFlow {
    Vec<double*, D> velocity;
    double* energy;  ///< internal, per unit mass
};

/// For each cell, the mass that its particles give to each of its corners, material by material.
/// With gravity, one more group of nodes holds the heat that the particles bring.
template <class Real, int D>
struct CornerShares {
    static constexpr int kCorners = Lattice<D>::kCorners;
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

template <class Real, int D>
struct Grid {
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

}  // namespace ejecta::pic::classic
