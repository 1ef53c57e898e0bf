// The boundary conditions as scalar code meets them at a few nodes, with no list of ghost groups.
#pragma once

#include "pic/grid/boundary_conditions.hpp"
#include "pic/tiles/tile_records.hpp"

namespace ejecta::pic {

template <int D>
struct NodeImages {
    using Coordinates = Vec<Index, D>;

    TileGrid<D> tiles;
    SideStates states;

    /// Whether a centre has no velocity of its own.
    [[nodiscard]] EJECTA_HD bool is_image(const Coordinates& at) const {
        bool found = false;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            found = found || (at[a] == 0 && has_images(a, 0)) ||
                    (at[a] == tiles.grid_index.cells[a] + 1 && has_images(a, 1));
        }
        return found;
    }

    [[nodiscard]] EJECTA_HD bool is_corner(const Coordinates& at) const {
        bool found = true;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            found =
                found && (is_unrolled(a) || (at[a] > 0 && at[a] <= tiles.grid_index.cells[a] + 1));
        return found;
    }

    /// Brought back across periodic sides.
    [[nodiscard]] EJECTA_HD Coordinates wrapped(Coordinates at) const {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const Index cells = tiles.grid_index.cells[a];
            if (tiles.wraps(a) && (at[a] < 1 || at[a] > cells))
                at[a] = (at[a] - 1 + 2 * cells) % cells + 1;
        }
        return at;
    }

    /// Whether an image is a plain copy. nvcc silently drops a branch on an array's own `==`.
    [[nodiscard]] EJECTA_HD bool wraps_to(const Coordinates& image, const Coordinates& at) const {
        const Coordinates there = wrapped(image);
        bool found = true;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) found = found && there[a] == at[a];
        return found;
    }

    /// For a corner beyond the grid, the one that it would be if every side were a mirror.
    [[nodiscard]] EJECTA_HD Coordinates corner_within(Coordinates at) const {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const Index last = tiles.grid_index.cells[a] + 1;
            if (is_periodic(a)) continue;
            at[a] = clamp(at[a] < 1 ? 2 - at[a] : at[a] > last ? 2 * last - at[a] : at[a], 1, last);
        }
        return wrapped(at);
    }

    /// Calls `visit(coordinates, Image)` for a centre, and then for each of its images.
    template <class Visit>
    EJECTA_HD void with_images(const Coordinates& at, Visit visit) const {
        each_centre<false>(at, states.at(tiles.node_at(at)), visit);
    }

    /// The same, but for those whose sums TileRecords has joined already.
    template <class Visit>
    EJECTA_HD void with_folded_images(const Coordinates& at, int state, Visit visit) const {
        each_centre<true>(at, state, visit);
    }

    /// One group of a corner's sums, with those of its periodic images.
    template <class Real, class Records>
    [[nodiscard]] EJECTA_HD Vec<Real, 3> corner_sums(const TileRecords<Real, D>& layout,
                                                     const Records& record_of, Coordinates at,
                                                     int group) const {
        at = wrapped(at);
        int axes = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            axes |= is_periodic(a) && !is_joined(a) && at[a] == 1 ? 1 << a : 0;
        Vec<Real, 3> sums{};
        for (int image = 0; image <= axes; ++image) {
            if ((image & ~axes) != 0) continue;
            Coordinates there = at;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a)
                there[a] += has_bit(image, a) ? tiles.grid_index.cells[a] : 0;
            const auto more =
                layout.template at_corners<1>(record_of, tiles.tile_of(there), there, group);
            EJECTA_UNROLL
            for (int k = 0; k < 3; ++k) sums[k] += more[k];
        }
        return sums;
    }

private:
    [[nodiscard]] EJECTA_HD bool is_periodic(int a) const {
        return tiles.grid_index.boundaries[a][0] == Boundary::kPeriodic;
    }
    [[nodiscard]] EJECTA_HD bool is_unrolled(int a) const {
        return is_periodic(a) && !tiles.wraps(a);
    }
    [[nodiscard]] EJECTA_HD bool is_joined(int a) const {
        return is_periodic(a) && a > 0 && a == D - 1;
    }
    [[nodiscard]] EJECTA_HD bool has_images(int a, int end) const {
        return !tiles.grid_index.has_free_ghosts(a, end) && !is_unrolled(a);
    }

    template <bool OnlyFolded, class Visit>
    EJECTA_HD void each_centre(const Coordinates& at, int state, Visit visit) const {
        const GridIndex<D>& grid_index = tiles.grid_index;
        int ghosts = 0;  // bit 2a + end
        EJECTA_UNROLL
        for (int side = 0; side < 2 * D; ++side) {
            const int a = side / 2;
            const bool is_last =
                at[a] == ((side % 2 == 1) != is_periodic(a) ? grid_index.cells[a] : 1);
            if (is_last && has_images(a, side % 2) && !(OnlyFolded && is_joined(a)))
                ghosts |= 1 << side;
        }
        for (int sides = 0; sides <= ghosts; ++sides) {
            if ((sides & ~ghosts) != 0 || (sides & sides >> 1 & 0b010101) != 0) continue;
            Coordinates there = at;
            int mirrored = 0;
            EJECTA_UNROLL
            for (int side = 0; side < 2 * D; ++side) {
                const int a = side / 2;
                if (!has_bit(sides, side)) continue;
                there[a] = side % 2 == 0 ? 0 : grid_index.cells[a] + 1;
                if (grid_index.is_mirror(a, side % 2) != has_bit(state, side)) mirrored |= 1 << a;
            }
            visit(there, Image{tiles.node_at(there), mirrored});
        }
    }
};

/// A centre's sums, with its images'.
template <class Real, int D>
struct FoldedSums {
    Real mass = 0;
    Vec<Real, D> momentum{};
    Vec<Real, D> falling_mass{};  ///< along each axis. That beyond a mirror falls the other way

    template <class Records>
    [[nodiscard]] EJECTA_HD static FoldedSums of(const NodeImages<D>& images,
                                                 const TileRecords<Real, D>& layout,
                                                 const Records& record_of, const Vec<Index, D>& at,
                                                 int state) {
        FoldedSums sums;
        images.with_folded_images(at, state, [&](const Vec<Index, D>& there, const Image& image) {
            const auto own =
                layout.template at_centres<1>(record_of, images.tiles.tile_of(there), there);
            sums.mass += own[0];
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                sums.momentum[a] += image.signed_component(a, own[1 + a]);
                sums.falling_mass[a] += image.signed_component(a, own[0]);
            }
        });
        return sums;
    }
};

}  // namespace ejecta::pic
