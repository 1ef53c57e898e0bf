#pragma once

#include "pic/apic/grid_update.hpp"
#include "pic/grid/non_reflecting_sides.hpp"
#include "pic/tiles/tile_grid.hpp"

namespace ejecta::pic::apic {

/// The `Cells` of pic/grid/non_reflecting_sides.hpp. Changes go to the acceleration, before it is
/// sharpened.
template <class Real, int D>
struct SideCells {
    Grid<Real, D> grid;
    TileGrid<D> tiles;
    NodeMask listed;
    const Status<Real>* status;
    bool has_stress_shape;

    [[nodiscard]] EJECTA_HD double mass(Index node) const {
        const bool is_listed =
            listed.tile(static_cast<Index>(tiles.bit_of(node) / kTileCells)) != 0;
        return is_listed ? static_cast<double>(grid.mass[node]) : 0;
    }

    [[nodiscard]] EJECTA_HD double velocity(int a, Index node) const {
        return static_cast<double>(grid.velocity[a][node]);
    }

    [[nodiscard]] EJECTA_HD double change(int a, Index node) const {
        return static_cast<double>(status->dt) * mean_velocity(a, node);
    }

    [[nodiscard]] EJECTA_HD double mean_velocity(int a, Index node) const {
        return static_cast<double>(grid.mean_velocity[a][node]);
    }

    [[nodiscard]] EJECTA_HD double corner_pressure(Index node) const {
        const Real share = has_stress_shape ? grid.stress_shape[0][node] : 1;
        return static_cast<double>(grid.pressure[node] + grid.viscous_pressure[node] * share);
    }

    EJECTA_HD void add_change(int a, Index node, double by) const {
        grid.mean_velocity[a][node] += static_cast<Real>(by / static_cast<double>(status->dt));
    }
};

/// Particles pass a side whole, so the cells along it hold now more than their volume and now less.
/// The outside makes up for that: it bears the weight of a surplus, and fills a corner that is
/// short with the pressure of the next one in.
template <class Real, int D>
struct EvenOutSides {
    static constexpr const char* kName = "even_out_sides";
    StepConstants<Real, D> constants;
    SideCells<Real, D> cells;
    const SideCell<D>* side_cells;  ///< with no node twice
    SidePush<D>* pushes;

    EJECTA_HD void operator()(Index n) const {
        const Index node = side_cells[n].node;
        const double mass = cells.mass(node);
        pushes[n] = {};
        if (mass == 0) return;
        const Vec<Index, D> at = constants.grid_index.unrolled_coordinates(node);
        Vec<Real, D> force{};
        Real fill = 0;
        Real usual_fill = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            const int inner = corner ^ constants.grid_index.non_reflecting_axes(at, corner);
            const Real own_crowding = crowding(node, at, corner);
            const Real inner_crowding = crowding(node, at, inner);
            const Real missing =
                (cells.grid.pressure[node + constants.grid_index.to_corner(inner)] +
                 constants.ambient_pressure) *
                max(1 - ratio_or_zero(borne(own_crowding), borne(inner_crowding)), Real{0});
            Real volume = 1;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                volume *= constants.metric.half[digit(corner, 2, a)][a][at[a]];
                if (inner != corner && digit(corner ^ inner, 2, a) == 0)
                    force[a] += missing * constants.metric.coupling_of_one(at, corner)[a];
            }
            fill += volume * own_crowding;
            usual_fill += volume * inner_crowding;
        }
        const Real surplus = 1 - clamp(ratio_or_zero(usual_fill, fill), Real{0.5}, Real{2});
        const auto dt = static_cast<double>(constants.dt());
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const double change = dt * (static_cast<double>(force[a]) / mass -
                                        static_cast<double>(surplus * constants.gravity[a]));
            cells.add_change(a, node, change);
            pushes[n].impulse[a] = mass * change;
        }
    }

private:
    [[nodiscard]] EJECTA_HD Real crowding(Index node, const Vec<Index, D>& at, int corner) const {
        Real volume = 1;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            volume *= constants.metric.corner_width[a][at[a] + digit(corner, 2, a)];
        return cells.grid.filled_volume[node + constants.grid_index.to_corner(corner)] / volume;
    }

    /// The share of its particles' pressure that a corner has.
    [[nodiscard]] EJECTA_HD static Real borne(Real crowding) {
        return crowding / bearing_volume(crowding, Real{1});
    }
};

/// The solid beyond a side resists sliding along it, as a shear wave would.
template <class Real, int D>
struct DragSides {
    static constexpr const char* kName = "drag_sides";
    StepConstants<Real, D> constants;
    SideCells<Real, D> cells;
    const SideCell<D>* side_cells;  ///< with no node twice
    SidePush<D>* pushes;

    EJECTA_HD void operator()(Index n) const {
        const SideCell<D>& cell = side_cells[n];
        const double mass = cells.mass(cell.node);
        const double impedance = cell.ambient.density * cell.ambient.shear_speed;
        if (mass == 0 || impedance == 0) return;
        const Vec<Index, D> at = constants.grid_index.unrolled_coordinates(cell.node);
        Vec<Real, D> area{};
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            const Vec<Real, D> g = constants.metric.coupling_of_one(at, corner);
            const int sides = constants.grid_index.non_reflecting_axes(at, corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) area[a] += has_bit(sides, a) ? magnitude(g[a]) : 0;
        }
        const double yield = static_cast<double>(constants.dt()) / mass;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            double slope = 0;
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b)
                slope += b != a ? impedance * static_cast<double>(area[b]) : 0;
            const double slip =
                cells.velocity(a, cell.node) -
                (cell.kind == SideCell<D>::Kind::kOutflow ? cell.ambient.velocity[a] : 0);
            const double change =
                -yield * dashpot_force(slope * slip, slope, cells.change(a, cell.node), yield);
            cells.add_change(a, cell.node, change);
            pushes[n].impulse[a] += mass * change;
        }
    }
};

}  // namespace ejecta::pic::apic
