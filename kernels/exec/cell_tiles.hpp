// Loops that visit only some tiles of a grid. A tile is a run of cells along x, so that the tiles
// in ascending order keep the cells in theirs.
//
// `sum_on_tiles` sums what the items of each tile give to the nodes round them, without atomics and
// in an order that depends on nothing outside the tile. Its kernel supplies
//
//   Record                   a TileRecord
//   kMostRegisters           for a thread of a GPU
//   stage(lanes, sources)    the items' Contribution; called once for each slot
#pragma once

#include "exec/kernel.hpp"

namespace ejecta::exec {

inline constexpr int kTileCells = 8;

template <int D>
struct TileList {
    NodeBox<D> all;  ///< numbers the tiles as if they were nodes
    const Index* ids;
    Live places;  ///< in `ids`

    /// The coordinates of a tile's first cell.
    [[nodiscard]] constexpr Vec<Index, D> origin(Index id) const {
        Vec<Index, D> at = all.place(id);
        at[0] *= kTileCells;
        return at;
    }
};

/// A tile's sums: for each line of nodes along x that its cells reach, node after node, with a
/// node's sums side by side. The centres come first, and then each group of corner sums.
template <int D, int CornerGroups>
struct TileRecord {
    static constexpr int kDimension = D;
    static constexpr int kCentreSums = 1 + D;
    static constexpr int kCornerSums = 3;
    static constexpr int kCornerGroups = CornerGroups;
    static constexpr int kCentreLines = power(3, D - 1);
    static constexpr int kCornerLines = power(2, D - 1);

    /// It begins with the centre before the tile's first cell.
    [[nodiscard]] static constexpr int centre_line(int line) {
        return line * (kTileCells + 2) * kCentreSums;
    }

    [[nodiscard]] static constexpr int corner_line(int group, int line) {
        return centre_line(kCentreLines) +
               (group * kCornerLines + line) * (kTileCells + 1) * kCornerSums;
    }

    [[nodiscard]] static constexpr int size() { return corner_line(CornerGroups, 0); }
};

/// What an item gives to the 3^D centres and the 2^D corners of its cell, times the product of a
/// node's weights along the axes.
template <class T, int D, int CornerGroups>
struct Contribution {
    Vec<Vec<T, 3>, D> centre_weight;
    Vec<Vec<T, 2>, D> corner_weight;
    Vec<T, 1 + D> centre;     ///< at the cell's own
    Vec<Vec<T, D>, D> slope;  ///< [b][a]: the change of centre[1 + a] from one to the next along b
    Vec<Vec<T, 3>, CornerGroups> corner;
};

template <class Real>
struct TileSums {
    Live places;         ///< in the list of tiles
    const Index* start;  ///< the first slot of each listed tile's cells in turn, and the end
    const Index* order;  ///< the item in each slot
    const Index* record_number;  ///< by place; negative for a tile that is to be left out
    Real* records;
    /// By place, a bit for each cell: the items of the others may be left out. It is needed if any
    /// tile that has items is left out.
    const std::uint8_t* cells = nullptr;
};

}  // namespace ejecta::exec
