// Finds the few nodes where bodies meet, from masks that have a bit for each node and body.
#pragma once

#include "pic/tiles/sort_in_tiles.hpp"

namespace ejecta::pic::contact {

struct BodyMasks {
    int bodies;         ///< all gas counts as one more, the last
    unsigned* present;  ///< by word, and then by body and gas: the cells that hold some, awake
    unsigned* reach;    ///< by word and body: the centres that those cells give mass to
    NodeMask sites;
    NodeMask summed;  ///< the cells that sites have sums from

    [[nodiscard]] EJECTA_HD std::uint8_t& in_tile(Index tile, int body) const {
        return NodeMask{present + word_of(tile / kWordTiles, body)}.tile(tile % kWordTiles);
    }
    [[nodiscard]] EJECTA_HD std::ptrdiff_t word_of(Index word, int body) const {
        return std::ptrdiff_t{word} * (bodies + 1) + body;
    }
    /// How many of those below `body` a tile holds.
    [[nodiscard]] EJECTA_HD int count_in_tile(Index tile, int body) const {
        int count = 0;
        for (int other = 0; other < body; ++other) count += in_tile(tile, other) != 0 ? 1 : 0;
        return count;
    }
    [[nodiscard]] EJECTA_HD bool has_gas(Index tile) const { return in_tile(tile, bodies) != 0; }
};

/// Between the two halves of the sort. An item is a tile, listed or not.
template <int D>
struct MarkBodies {
    static constexpr const char* kName = "mark_bodies";
    TileSort<D> sort;
    const std::uint8_t* material;
    const std::uint8_t* body_of;
    BodyMasks masks;

    EJECTA_HD void operator()(Index tile) const {
        const unsigned occupied = sort.occupied.tile(tile);
        if (occupied == 0) return;
        const CellBin* bins = sort.bins + sort.grid.node_at(sort.grid.origin(tile));
        if (mark_plain_tile(tile, occupied, bins)) return;
        int last = -1;
        unsigned cells = 0;  // that hold it
        const auto flush = [&] {
            if (cells != 0) masks.in_tile(tile, body_of[last]) |= static_cast<std::uint8_t>(cells);
        };
        for (int n = 0; n < kTileCells; ++n) {
            if (!has_bit(occupied, n)) continue;
            const auto note = [&](Index slot) {
                if (material[slot] != last) [[unlikely]] {
                    flush();
                    last = material[slot];
                    cells = 0;
                }
                cells |= 1U << n;
            };
            const CellBin bin = bins[n];
            for (Index slot = bin.slots.first; slot < bin.slots.end; ++slot) {
                if (bin.leavers == 0 || sort.key[slot] == sort.old_key[slot]) note(slot);
            }
            for (Index next = bin.last_arrival; next != 0; next = sort.earlier_arrival[next - 1])
                note(next - 1);
        }
        flush();
    }

private:
    /// Most tiles have one material, and one sweep along their slots shows it.
    EJECTA_HD bool mark_plain_tile(Index tile, unsigned occupied, const CellBin* bins) const {
        Span all;
        for (int n = 0; n < kTileCells; ++n) {
            if (!has_bit(occupied, n) || bins[n].slots.size() == 0) continue;
            if (all.size() > 0 && bins[n].slots.first != all.end) return false;
            all = {all.size() > 0 ? all.first : bins[n].slots.first, bins[n].slots.end};
        }
        if (all.size() == 0) return false;
        const std::uint8_t own = material[all.first];
        std::uint8_t others = 0;
        for (Index slot = all.first; slot < all.end; ++slot) others |= material[slot] ^ own;
        unsigned cells = 0;
        for (int n = 0; n < kTileCells; ++n) {
            if (!has_bit(occupied, n)) continue;
            if (bins[n].slots.size() > bins[n].leavers || bins[n].last_arrival != 0)
                cells |= 1U << n;
            for (Index next = bins[n].last_arrival; next != 0;
                 next = sort.earlier_arrival[next - 1])
                others |= material[next - 1] ^ own;
        }
        if (others == 0) masks.in_tile(tile, body_of[own]) = static_cast<std::uint8_t>(cells);
        return others == 0;
    }
};

/// An item is a word.
template <int D>
struct SpreadBodies {
    static constexpr const char* kName = "spread_bodies";
    TileGrid<D> grid;
    BodyMasks masks;

    EJECTA_HD void operator()(Index word) const {
        for (int body = 0; body < masks.bodies; ++body) {
            const unsigned cells = masks.present[masks.word_of(word, body)];
            if (cells == 0) continue;
            grid.dilate(word, cells, 1, [&](Index to, unsigned bits) {
                exec::set_bits_atomically(&masks.reach[masks.word_of(to, body)], bits);
            });
        }
    }
};

/// A mixed centre is one that two bodies reach. The sites are the cells that it serves, and their
/// corners. An item is a word.
template <int D>
struct MarkSites {
    static constexpr const char* kName = "mark_sites";
    TileGrid<D> grid;
    BodyMasks masks;

    EJECTA_HD void operator()(Index word) const {
        unsigned reached = 0;
        unsigned mixed = 0;
        for (int body = 0; body < masks.bodies; ++body) {
            const unsigned bits = masks.reach[masks.word_of(word, body)];
            mixed |= reached & bits;
            reached |= bits;
        }
        if (mixed == 0) return;
        const auto mark = [&](NodeMask mask, Vec<int, 2> reach) {
            grid.dilate(word, mixed, reach, [&](Index to, unsigned bits) {
                exec::set_bits_atomically(&mask.words[to], bits);
            });
        };
        mark(masks.sites, {1, 2});
        mark(masks.summed, {2, 2});
    }
};

}  // namespace ejecta::pic::contact
