// The stable sort of the particles that are awake, at a cost that owes nothing to the others or to
// empty space. Those that change cell chain themselves onto the new one, in any order. Each cell
// then lists its arrivals from lower cells, those that stayed, and its other arrivals.
#pragma once

#include "pic/tiles/tile_grid.hpp"
#include "pic/tiles/work.hpp"

namespace ejecta::pic {

/// The key of a particle that has gone to another rank. That of one which leaves the grid is the
/// number of nodes.
inline constexpr Index kEmigrated = -1;

struct alignas(16) CellBin {
    Span slots;              ///< of its particles, awake or not
    Index last_arrival = 0;  ///< one more than its slot; zero for none
    Index leavers = 0;
};

template <int D>
struct TileSort {
    TileGrid<D> grid;
    Work* work;
    CellBin* bins;
    NodeMask occupied;  ///< the cells that have, or may be about to have, particles that are awake
    const Index* ids;   ///< of the listed tiles
    const Index* old_key;
    const Index* key;
    Index* earlier_arrival;  ///< by slot: the chains
    Index* start;  ///< by cell of the listed tiles. The entry before the first begins the scan
    Index* order;

    /// Calls `visit(n, cell)` for the occupied ones among `Count` cells from number `first` on, and
    /// `skip(n)` for the others.
    template <int Count, class Visit, class Skip>
    EJECTA_HD void for_cells(Index first, Visit visit, Skip skip) const {
        const Index tile = ids[first / kTileCells];
        const unsigned bits = occupied.tile(tile);
        const Index origin = bits == 0 ? 0 : grid.node_at(grid.origin(tile));
        for (Index n = first; n < first + Count; ++n)
            has_bit(bits, n % kTileCells) ? visit(n, origin + n % kTileCells) : skip(n);
    }
};

template <int D>
struct FindMovers {
    static constexpr const char* kName = "find_movers";
    TileSort<D> sort;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const Span awake = sort.work->awake;
        const auto moves =
            lanes.load(sort.key) != lanes.load(sort.old_key) || lanes.index() >= awake.end;
        lanes.for_each_item(moves, [&](Index item) {
            if (item < awake.end) exec::count_atomically(&sort.bins[sort.old_key[item]].leavers);
            const Index cell = sort.key[item];
            if (cell == kEmigrated) return;
            if (cell == sort.grid.grid_index.nodes) {
                sort.order[exec::take_place(&sort.work->departing.end)] = item;
                return;
            }
            CellBin& bin = sort.bins[cell];
            sort.earlier_arrival[item] = exec::exchange_atomically(&bin.last_arrival, item + 1);
            if (bin.slots.size() == 0 || bin.slots.first < awake.first)
                sort.occupied.set(sort.grid.bit_of(cell));
        });
    }
};

/// An item is `Count` cells of the listed tiles.
template <int D, int Count>
struct CountBins {
    static constexpr const char* kName = "count_bins";
    TileSort<D> sort;

    EJECTA_HD void operator()(Index item) const {
        if (item == 0) sort.start[-1] = sort.work->awake.first;
        sort.template for_cells<Count>(
            item * Count,
            [&](Index n, Index cell) {
                const CellBin bin = sort.bins[cell];
                Index count = bin.slots.size() - bin.leavers;
                for (Index next = bin.last_arrival; next != 0;
                     next = sort.earlier_arrival[next - 1])
                    ++count;
                sort.start[n] = count;
            },
            [&](Index n) { sort.start[n] = 0; });
    }
};

template <int D, int Count>
struct FillBins {
    static constexpr const char* kName = "fill_bins";
    TileSort<D> sort;

    EJECTA_HD void operator()(Index item) const {
        sort.template for_cells<Count>(
            item * Count, [&](Index n, Index cell) { fill(n, cell); }, [](Index /*n*/) {});
    }

private:
    EJECTA_HD void fill(Index n, Index cell) const {
        const CellBin bin = sort.bins[cell];
        if (bin.slots.first < sort.work->awake.first && bin.slots.size() > 0)
            exec::add_atomically(&sort.work->sleepers, -bin.slots.size());
        const Span slots(sort.start[n], sort.start[n + 1]);
        Index* order = sort.order;

        // The chain is nearly in descending order, so this insertion sort has little to do.
        Index first_arrival = slots.end;
        for (Index next = bin.last_arrival; next != 0; next = sort.earlier_arrival[next - 1]) {
            Index slot = --first_arrival;
            for (; slot + 1 < slots.end && order[slot + 1] < next - 1; ++slot)
                order[slot] = order[slot + 1];
            order[slot] = next - 1;
        }
        Index slot = slots.first;
        for (Index from = first_arrival; from < slots.end; ++from) {
            const Index arrival = order[from];
            if (arrival >= sort.work->awake.end || sort.old_key[arrival] > cell) break;
            order[slot++] = arrival;
        }
        const Index stayers_end = slot + first_arrival - slots.first;
        for (Index item = bin.slots.first; slot < stayers_end; ++item) {
            order[slot] = item;
            slot += bin.leavers == 0 || sort.key[item] == cell ? 1 : 0;
        }
        sort.bins[cell] = {slots};
    }
};

/// For a sort that must begin again. An item is a cell.
struct ForgetMovers {
    static constexpr const char* kName = "forget_movers";
    CellBin* bins;

    EJECTA_HD void operator()(Index cell) const { bins[cell] = {bins[cell].slots}; }
};

/// For each listed tile, after the sort: which cells are occupied now, and where its sums will go.
template <int D>
struct PlaceRecords {
    static constexpr const char* kName = "place_records";
    TileSort<D> sort;
    NodeMask sleeping;  ///< null if nothing sleeps
    Index capacity;
    Index* record_by_place;  ///< negative if this rank has nothing to sum
    Index* record_by_tile;   ///< one more than the number; zero for none

    EJECTA_HD void operator()(Index place) const {
        const Index tile = sort.ids[place];
        const Index* start = sort.start + place * kTileCells;
        unsigned bits = 0;
        EJECTA_UNROLL
        for (int n = 0; n < kTileCells; ++n) bits |= start[n + 1] > start[n] ? 1U << n : 0;
        if (sleeping.words != nullptr) sleeping.tile(tile) &= ~sort.occupied.tile(tile);
        sort.occupied.tile(tile) = static_cast<std::uint8_t>(bits);

        // The upper rows take the last records, so that the host knows where they are.
        const Work& work = *sort.work;
        const Index number =
            work.parts[2].holds(place) ? capacity - (work.listed.end - place) : place;
        const bool is_inner = work.parts[1].holds(place);
        record_by_tile[tile] = is_inner && bits == 0 ? 0 : number + 1;
        const bool has_sums =
            is_inner ? bits != 0 : sort.grid.is_in(sort.grid.rows.own, sort.grid.origin(tile));
        record_by_place[place] = has_sums ? number : -1;
    }
};

}  // namespace ejecta::pic
