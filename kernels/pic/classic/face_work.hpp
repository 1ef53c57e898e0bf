#pragma once

#include "pic/classic/state.hpp"

namespace ejecta::pic::classic {

/// Eq. 47 of RM-2628: a cell gains the work done on its faces, less the kinetic energy that the
/// pressure gave it. A cell is charged the same however little mass it has.
template <class Real, int D>
struct FaceWork {
    static constexpr const char* kName = "face_work";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const auto pressure = [&](Index corner) { return lanes.load(grid.pressure + corner); };
        const Vec<T, D> force = constants.force(lanes, at, pressure);
        Vec<T, D> side;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const auto coordinate = constants.grid_index.template lane_coordinate<Lanes>(at, a);
            side[a] = constants.has_uneven_cells()
                          ? constants.cell_sides[a].template at<T, 2>(coordinate).side
                          : splat<T>(constants.side[a]);
        }
        const T radius =
            grid.rm2628.curvature > 0 ? lanes.load_along_x(grid.rm2628.inner_radius, at[0]) : T{};
        T rate{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T own = lanes.load(grid.mean_velocity[a]);
            rate -= force[a] * own;
            EJECTA_UNROLL
            for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
                const int outwards = 2 * digit(corner, 2, a) - 1;
                const T beyond =
                    lanes.load(grid.mean_velocity[a] + outwards * constants.grid_index.stride[a]);
                rate -= static_cast<Real>(outwards) *
                        pressure(constants.grid_index.to_corner(corner)) *
                        face_share(a, corner, side, radius) * (own + beyond) / 2;
            }
        }
        const T change = ratio_or_zero(constants.dt() * rate, lanes.load(grid.mass));
        lanes.report_event(kNegativeEnergy, lanes.load(grid.flow.energy) + change <
                                                constants.materials.least_energy);
        lanes.store_sum(grid.tentative.energy, grid.flow.energy, change);
    }

private:
    /// The part of a face across axis `a` that belongs to a corner, for a pressure that is linear
    /// along the face. `radius` is that of the cell's inner side, in cells.
    template <class T>
    [[nodiscard]] EJECTA_HD T face_share(int a, int corner, const Vec<T, D>& side, T radius) const {
        T area = splat<T>(1);
        EJECTA_UNROLL
        for (int b = 0; b < D; ++b) {
            if (b != a) area *= side[b] / 2;
        }
        if (grid.rm2628.curvature == 0) return area;
        const auto outer = static_cast<Real>(digit(corner, 2, 0));
        if (grid.rm2628.curvature == 2) return square(side[0] * (radius + outer));
        return area * side[0] * (radius + (a == 0 ? outer : (1 + outer) / 3));
    }
};

}  // namespace ejecta::pic::classic
