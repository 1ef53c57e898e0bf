// The grid as tiles, and masks that have a bit for each of its nodes.
//
// A line is the nodes along x, ghosts included. It is cut into tiles, and padded to whole words of
// a mask, in which a tile is one byte. A row is all the nodes at one coordinate of the last axis.
#pragma once

#include "exec/cell_tiles.hpp"
#include "pic/grid/grid_index.hpp"

namespace ejecta::pic {

using exec::kTileCells;
inline constexpr int kWordTiles = 4;
inline constexpr int kWordCells = kWordTiles * kTileCells;

struct NodeMask {
    unsigned* words = nullptr;

    [[nodiscard]] EJECTA_HD std::uint8_t& tile(Index id) const {
        return reinterpret_cast<std::uint8_t*>(words)[id];
    }
    /// `bit` is from TileGrid::bit_of.
    [[nodiscard]] EJECTA_HD bool has(unsigned bit) const {
        return ((words[bit / kWordCells] >> bit % kWordCells) & 1) != 0;
    }
    EJECTA_HD void set(unsigned bit) const {
        exec::set_bits_atomically(&words[bit / kWordCells], 1U << bit % kWordCells);
    }
};

/// Which rows a rank works on. With one rank, all four are the whole grid.
struct TileRows {
    Span own;
    Span listed;  ///< with the next ranks' rows that its own depend on
    Span masked;
    /// Outside these, every tile is listed and has a record, so that ranks can trade whole rows.
    Span inner;
    /// The rows go on across a periodic side, with numbers beyond the grid's, and have no images.
    bool are_unrolled = false;
};

template <int D>
struct TileGrid {
    GridIndex<D> grid_index;
    exec::NodeBox<D> tiles;  ///< of the masked rows
    TileRows rows;

    [[nodiscard]] EJECTA_HD Index words() const { return tiles.size() / kWordTiles; }

    [[nodiscard]] EJECTA_HD Vec<Index, D> origin(Index tile) const {
        return exec::TileList<D>{tiles, nullptr, {}}.origin(tile);
    }

    [[nodiscard]] EJECTA_HD Index node_at(const Vec<Index, D>& at) const {
        return exec::NodeBox<D>{{}, {}, grid_index.stride}.index(at);
    }

    [[nodiscard]] EJECTA_HD Index tile_of(Vec<Index, D> at) const {
        at[0] /= kTileCells;
        if constexpr (D > 1) at[D - 1] -= rows.masked.first;
        return tiles.index(at);
    }

    [[nodiscard]] EJECTA_HD unsigned bit_of(Index node) const {
        const Vec<Index, D> at = grid_index.unrolled_coordinates(node);
        return static_cast<unsigned>(tile_of(at)) * kTileCells + at[0] % kTileCells;
    }

    /// How many of the nodes from `at` on, up to `most`, are in its line.
    [[nodiscard]] EJECTA_HD Index nodes_from(const Vec<Index, D>& at, Index most) const {
        return clamp(grid_index.cells[0] + 2 - at[0], 0, most);
    }

    [[nodiscard]] EJECTA_HD static bool is_in(Span some_rows, const Vec<Index, D>& at) {
        return D == 1 || some_rows.holds(at[D - 1]);
    }

    [[nodiscard]] EJECTA_HD bool wraps(int a) const {
        return grid_index.boundaries[a][0] == Boundary::kPeriodic &&
               !(a == D - 1 && rows.are_unrolled);
    }

    /// Whether a centre is this rank's to account for: in its rows, and not another's image.
    [[nodiscard]] EJECTA_HD bool is_own_centre(const Vec<Index, D>& at) const {
        bool is_own = is_in(rows.own, at);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            is_own = is_own && (at[a] > 0 || grid_index.has_free_ghosts(a, 0)) &&
                     (at[a] <= grid_index.cells[a] || grid_index.has_free_ghosts(a, 1));
        }
        return is_own;
    }

    [[nodiscard]] EJECTA_HD bool has_node(NodeMask mask, const Vec<Index, D>& at) const {
        return has_bit(mask.tile(tile_of(at)), at[0] % kTileCells);
    }

    /// Whether a mask has any node of the tile that this one is in.
    [[nodiscard]] EJECTA_HD bool has_tile_of(NodeMask mask, Index node) const {
        return mask.tile(static_cast<Index>(bit_of(node) / kTileCells)) != 0;
    }

    /// Calls `paint(word, bits)` for the nodes within `radius` of a word's `bits`, along every
    /// axis and across periodic sides. The radius must not pass the length of a tile.
    template <class Paint>
    EJECTA_HD void dilate(Index word, unsigned bits, int radius, Paint paint) const {
        dilate(word, bits, Vec<int, 2>{radius, radius}, paint);
    }

    /// The same, with one reach downward and another upward.
    template <class Paint>
    EJECTA_HD void dilate(Index word, unsigned bits, Vec<int, 2> reach, Paint paint) const {
        const Vec<Index, D> at = origin(word * kWordTiles);
        std::uint64_t wide = std::uint64_t{bits} << kTileCells;
        for (int n = 0; n < reach[0]; ++n) wide |= wide >> 1U;
        for (int n = 0; n < reach[1]; ++n) wide |= wide << 1U;
        const int turns = wraps(0) ? 1 : 0;
        for (int turn = -turns; turn <= turns; ++turn) {
            const Index first = at[0] - kTileCells + turn * grid_index.cells[0];
            for (Index x = max(first, 0) & -kWordCells;
                 x < min(first + kWordCells + 2 * kTileCells, grid_index.cells[0] + 2);
                 x += kWordCells) {
                Vec<Index, D> to = at;
                to[0] = x;
                const unsigned part =
                    static_cast<unsigned>(x >= first ? wide >> (x - first) : wide << (first - x)) &
                    first_bits(nodes_from(to, kWordCells));
                if (part != 0) across<D - 1>(to, reach, [&](Index into) { paint(into, part); });
            }
        }
    }

    [[nodiscard]] EJECTA_HD static unsigned first_bits(Index count) {
        return static_cast<unsigned>((std::uint64_t{1} << count) - 1);
    }

private:
    /// Visits the words within reach of `at` along axes 1 to `Axis`.
    template <int Axis, class Visit>
    EJECTA_HD void across(Vec<Index, D> at, Vec<int, 2> reach, Visit visit) const {
        if constexpr (Axis == 0) {
            visit(tile_of(at) / kWordTiles);
        } else {
            const Index middle = at[Axis];
            const int turns = wraps(Axis) ? 1 : 0;
            for (int turn = -turns; turn <= turns; ++turn) {
                const Index centre = middle + turn * grid_index.cells[Axis];
                const Index end =
                    min(centre + reach[1] + 1, tiles.first[Axis] + tiles.extent[Axis]);
                for (at[Axis] = max(centre - reach[0], tiles.first[Axis]); at[Axis] < end;
                     ++at[Axis])
                    across<Axis - 1>(at, reach, visit);
            }
        }
    }
};

}  // namespace ejecta::pic
