// Between the two ways in which the particles lie.
//
// Plain: all in order of cell, with a start for every cell of the grid, and the new ones last.
// In tiles: first those that sleep, in both sets of arrays, and after them those that are awake. A
// cell that wakes leaves a hole among the sleepers.
#pragma once

#include "binning/attributes.hpp"
#include "pic/tiles/sort_in_tiles.hpp"

namespace ejecta::pic {

template <class ParticleArrays>
struct Reorder {
    static constexpr const char* kName = "reorder";
    ParticleArrays from;
    ParticleArrays to;
    const Index* order;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        binning::store(lanes, to, binning::gather(lanes, from, lanes.sources(order)));
    }
};

/// Lists the slots from `first` on, in their order, from `order` on.
struct ListSlots {
    static constexpr const char* kName = "list_slots";
    Index first;
    Index* order;

    EJECTA_HD void operator()(Index n) const { order[n] = first + n; }
};

struct SizeBins {
    static constexpr const char* kName = "size_bins";
    const CellBin* bins;
    Index* sizes;

    EJECTA_HD void operator()(Index cell) const { sizes[cell] = bins[cell].slots.size(); }
};

struct ListPlainly {
    static constexpr const char* kName = "list_plainly";
    const CellBin* bins;
    const Index* start;
    Index* order;

    EJECTA_HD void operator()(Index cell) const {
        const Span slots = bins[cell].slots;
        for (Index n = 0; n < slots.size(); ++n) order[start[cell] + n] = slots.first + n;
    }
};

template <int D>
struct CountSleepers {
    static constexpr const char* kName = "count_sleepers";
    TileGrid<D> grid;
    NodeMask sleeping;
    const Index* start;
    Index* counts;

    EJECTA_HD void operator()(Index cell) const {
        const Index count = start[cell + 1] - start[cell];
        counts[cell] = count > 0 && sleeping.has(grid.bit_of(cell)) ? count : 0;
    }
};

template <int D>
struct ListInTiles {
    static constexpr const char* kName = "list_in_tiles";
    TileGrid<D> grid;
    const Index* start;
    const Index* sleepers_before;  ///< null if nothing sleeps, and then no order is written
    Index first_awake;
    CellBin* bins;
    NodeMask occupied;
    Index* order;

    EJECTA_HD void operator()(Index cell) const {
        const Index count = start[cell + 1] - start[cell];
        const Index before = sleepers_before == nullptr ? 0 : sleepers_before[cell];
        const bool sleeps = sleepers_before != nullptr && sleepers_before[cell + 1] > before;
        const Index first = sleeps ? before : first_awake + start[cell] - before;
        bins[cell] = {{first, first + count}};
        if (count > 0 && !sleeps) occupied.set(grid.bit_of(cell));
        for (Index n = 0; sleepers_before != nullptr && n < count; ++n)
            order[first + n] = start[cell] + n;
    }
};

/// Tells the slots that hold a particle from the holes.
struct FilledSlots {
    const Index* cell = nullptr;
    const CellBin* bins = nullptr;
    Index sleepers_end = 0;
    Index first_awake = 0;

    [[nodiscard]] EJECTA_HD bool operator()(Index slot) const {
        return slot >= first_awake || (slot < sleepers_end && bins[cell[slot]].slots.holds(slot));
    }
};

/// In some of the cells of a mask's word.
template <int D>
EJECTA_HD Index particles_in(const TileGrid<D>& grid, const CellBin* bins, Index word,
                             unsigned bits) {
    const CellBin* first = bins + grid.node_at(grid.origin(word * kWordTiles));
    Index count = 0;
    for (int n = 0; n < kWordCells; ++n) count += has_bit(bits, n) ? first[n].slots.size() : 0;
    return count;
}

/// Adds up, for each of a rank's rows, the particles in some cells.
template <int D>
struct WeighRows {
    static constexpr const char* kName = "weigh_rows";
    TileGrid<D> grid;
    const CellBin* bins;
    NodeMask cells;
    Index first_row;
    Index* particles;

    EJECTA_HD void operator()(Index word) const {
        const unsigned bits = cells.words[word];
        if (bits == 0) return;
        exec::add_atomically(&particles[grid.origin(word * kWordTiles)[D - 1] - first_row],
                             particles_in(grid, bins, word, bits));
    }
};

}  // namespace ejecta::pic
