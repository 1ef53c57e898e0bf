// After Move, for the particles near the border: hands them its heat, and puts back any that has
// strayed into an obstacle or through a stretch of wall.
#pragma once

#include "pic/apic/corner_load.hpp"
#include "pic/apic/half_step.hpp"
#include "pic/grid/frame.hpp"
#include "pic/tiles/sort_in_tiles.hpp"

namespace ejecta::pic::contact {

template <int D>
struct BorderCell {
    Vec<Index, D> at;
    int walls;  ///< bit 2a + end for each side that is open, but turns particles back here
};

/// An item is a cell.
template <class Real, int D>
struct KeepOut {
    static constexpr const char* kName = "keep_out";
    StepConstants<Real, D> constants;
    TileGrid<D> tiles;
    Frame<D> frame;
    const BorderCell<D>* cells;
    const CellBin* bins;
    NodeMask occupied;
    const Real* heat;  ///< see BookBorder
    const Real*
        depth;  ///< of each corner in an obstacle, in cells and from -1 to 1; null with none
    apic::Particles<Real, D> from;
    apic::Particles<Real, D> moved;
    const Index* order;
    Index* next_keys;
    exec::Tally* tally;

    EJECTA_HD void operator()(Index n) const {
        const BorderCell<D>& cell = cells[n];
        if (!tiles.has_node(occupied, cell.at)) return;
        const Index node = tiles.node_at(cell.at);
        for (Index slot = bins[node].slots.first; slot < bins[node].slots.end; ++slot) {
            const exec::ScalarLane<Real> lane(slot);
            auto p = binning::load(lane, moved);
            const Vec<Real, D> fraction = apic::midpoint_fraction(
                constants, binning::load(exec::ScalarLane<Real>(order[slot]), from));
            const auto weights = shape_functions_at<3>(fraction);
            Real gained = 0;
            EJECTA_UNROLL
            for (int centre = 0; centre < GridIndex<D>::kCentres; ++centre)
                gained += weights[centre] * heat[node + constants.grid_index.to_centre(centre)];

            const Vec<Real, D> strayed = p.offset;
            if (depth != nullptr) leave_obstacle(cell.at, fraction, p.offset);
            if (cell.walls != 0) leave_walls(cell, p);
            bool is_put_back = false;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) is_put_back = is_put_back || p.offset[a] != strayed[a];
            if (is_put_back) gained += settle(cell.at, slot, strayed, p);
            if (gained == 0) continue;
            p.set_energy(p.fine_energy().plus(gained));
            moved.energy[slot] = p.energy;
            if constexpr (Compensated<Real>::kIsSingle)
                moved.energy_residual[0][slot] = p.energy_residual[0];
        }
    }

private:
    using Particle = apic::Particle<exec::ScalarLane<Real>, Real, D>;

    /// The depth at a place, and then its gradient.
    [[nodiscard]] EJECTA_HD Vec<Real, 1 + D> sound(const Vec<Index, D>& at,
                                                   const Vec<Real, D>& offset) const {
        auto place = constants.grid_index.locate(tiles.node_at(at), at, offset);
        if (tiles.rows.are_unrolled)
            place.coordinate[D - 1] =
                at[D - 1] + static_cast<Index>(clamp(place.shift[D - 1], Real{-2}, Real{2}));
        const Index cell = tiles.node_at(place.coordinate);
        const auto weights = shape_functions_at<2>(place.fraction);
        Vec<Real, 1 + D> found{};
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            const Real there = depth[cell + constants.grid_index.to_corner(corner)];
            found[0] += weights[corner] * there;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                Real term = digit(corner, 2, a) == 1 ? there : -there;
                EJECTA_UNROLL
                for (int b = 0; b < D; ++b)
                    term *= b == a ? 1 : weights.along[b][digit(corner, 2, b)];
                found[1 + a] += term;
            }
        }
        return found;
    }

    /// Or else it goes back to the middle of its step.
    EJECTA_HD void leave_obstacle(const Vec<Index, D>& at, const Vec<Real, D>& midpoint,
                                  Vec<Real, D>& offset) const {
        // The depth rounds a hollow corner off, and the particles that belong there must stay.
        constexpr auto kAllowed = static_cast<Real>(0.12);
        constexpr auto kLeastSlope = static_cast<Real>(0.25);
        const Vec<Real, 1 + D> found = sound(at, offset);
        if (found[0] <= kAllowed) return;
        const Real slope_squared = dot(found, found) - square(found[0]);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const Real along =
                slope_squared > square(kLeastSlope)
                    ? offset[a] - clamp((found[0] - kAllowed) * found[1 + a] / slope_squared,
                                        Real{-1}, Real{1})
                    : midpoint[a];
            offset[a] = constants.grid_index.reflect(a, at[a], along);
        }
    }

    /// The middle of its next step must lie inside too.
    EJECTA_HD void leave_walls(const BorderCell<D>& cell, Particle& p) const {
        constexpr auto kClearance = static_cast<Real>(1e-4);
        const Vec<Real, D> inverse =
            constants.template inverse_sides<Real>([&] { return cell.at; });
        const Vec<Real, D> midpoint =
            apic::midpoint_of(p, inverse, constants.status->next_guessed_dt);
        EJECTA_UNROLL
        for (int side = 0; side < 2 * D; ++side) {
            const int a = side / 2;
            if (!has_bit(cell.walls, side)) continue;
            const auto outward = static_cast<Real>(2 * (side % 2) - 1);
            const auto wall = static_cast<Real>(
                (side % 2 == 0 ? 0 : constants.grid_index.cells[a]) + 1 - cell.at[a]);
            const Real beyond = outward * (p.offset[a] - wall);
            const Real ahead = max(outward * (midpoint[a] - p.offset[a]), Real{0});
            if (beyond + ahead > -kClearance)
                p.offset[a] = wall - outward * max(magnitude(beyond), ahead + 2 * kClearance);
        }
    }

    /// Stores its place and its next cell. Returns the potential energy that it has lost.
    EJECTA_HD Real settle(const Vec<Index, D>& at, Index slot, const Vec<Real, D>& strayed,
                          const Particle& p) const {
        double lost = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            moved.offset[a][slot] = p.offset[a];
            lost += static_cast<double>(constants.gravity[a]) *
                    (frame[a].position(at[a], static_cast<double>(p.offset[a])) -
                     frame[a].position(at[a], static_cast<double>(strayed[a])));
        }
        const auto next = apic::next_cell(constants, p);
        next_keys[slot] = next.key;
        if (next.is_at_wall) exec::count_atomically(&tally->events[kMidpointAtWall]);
        exec::count_atomically(&tally->events[kWallReflection]);
        return static_cast<Real>(lost);
    }
};

}  // namespace ejecta::pic::contact
