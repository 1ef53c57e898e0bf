// Lists, in ascending order, the tiles that a step must visit. An item is a word of a mask.
#pragma once

#include "pic/tiles/tile_grid.hpp"
#include "pic/tiles/work.hpp"

namespace ejecta::pic {

/// A particle takes values that were worked out from nodes this far from its cell. Farther ones
/// matter only if they have mass, and then other particles are near them.
inline constexpr int kNeededReach = 2;

/// A list that has grown will grow again.
constexpr Index spare_tiles(Index count, bool has_grown) {
    return count / (has_grown ? 8 : 32) + 64;
}

/// Marks the nodes within `reach` of those in a mask.
template <int D>
struct MarkNear {
    static constexpr const char* kName = "mark_near";
    TileGrid<D> grid;
    NodeMask from;
    int reach;
    NodeMask near;

    EJECTA_HD void operator()(Index word) const {
        if (from.words[word] == 0) return;
        grid.dilate(word, from.words[word], reach, [&](Index to, unsigned bits) {
            exec::set_bits_atomically(&near.words[to], bits);
        });
    }
};

/// It leaves `needed` clear for the next step.
template <int D>
struct CountTiles {
    static constexpr const char* kName = "count_tiles";
    TileGrid<D> grid;
    NodeMask needed;
    NodeMask listed;
    Index* counts;

    EJECTA_HD void operator()(Index word) const {
        unsigned bits = needed.words[word];
        if (bits != 0) needed.words[word] = 0;
        if (D > 1 && grid.rows.inner.size() < grid.rows.masked.size()) {
            const Vec<Index, D> at = grid.origin(word * kWordTiles);
            if (!grid.is_in(grid.rows.inner, at))
                bits = grid.first_bits(
                    grid.is_in(grid.rows.listed, at) ? grid.nodes_from(at, kWordCells) : 0);
        }
        if (listed.words[word] != bits) listed.words[word] = bits;
        Index count = 0;
        for (; bits != 0; bits >>= kTileCells) count += (bits & 0xFFU) != 0 ? 1 : 0;
        counts[word] = count;
    }
};

struct ListTiles {
    static constexpr const char* kName = "list_tiles";
    NodeMask listed;
    const Index* first_place;  ///< by word, and then the count
    Index words;
    Index* ids;
    Index capacity;
    Vec<Index, 2> outer_tiles;  ///< in the rows below the inner ones, and above
    int items_per_tile;
    Work* work;

    EJECTA_HD void operator()(Index word) const {
        const Index count = first_place[words];
        if (word == 0) work->listed = count;
        if (count > capacity) return;
        if (word == 0) {
            work->tiles = count;
            work->bins = count * kTileCells;
            work->node_items = count * items_per_tile;
            const Span inner(outer_tiles[0], count - outer_tiles[1]);
            work->parts = {Span(0, inner.first), inner, Span(inner.end, count)};
        }
        Index place = first_place[word];
        Index tile = word * kWordTiles;
        for (unsigned bits = listed.words[word]; bits != 0; bits >>= kTileCells, ++tile) {
            if ((bits & 0xFFU) != 0) ids[place++] = tile;
        }
    }
};

}  // namespace ejecta::pic
