// apic's slabs overlap widely. A rank takes the tiles' sums for several of the next ranks' rows,
// and repeats their work on the grid, so that a step needs only that one exchange of fields.
#pragma once

#include <functional>

#include "models/pic/decomposition/slabs.hpp"
#include "pic/tiles/tile_grid.hpp"

namespace ejecta::pic {

class WideHalo {
public:
    explicit WideHalo(const Slabs& slabs);

    [[nodiscard]] const TileRows& rows() const { return rows_; }

    /// The messages that fill this rank's listed rows, or its masked ones, from their owners.
    /// `address` says where it keeps a row.
    using RowAddress = std::function<void*(Index row)>;
    [[nodiscard]] parallel::Exchange for_listed_rows(const RowAddress& address,
                                                     std::size_t row_bytes) const;
    [[nodiscard]] parallel::Exchange for_masked_rows(const RowAddress& address,
                                                     std::size_t row_bytes) const;
    /// The same, for listed rows that differ in size.
    using RowBytes = std::function<std::size_t(Index row)>;
    [[nodiscard]] parallel::Exchange for_uneven_rows(const RowAddress& address,
                                                     const RowBytes& bytes) const;

private:
    struct Row {
        int peer;
        Index row;
    };
    struct Routes {
        std::vector<Row> out;
        std::vector<Row> in;

        [[nodiscard]] parallel::Exchange messages(const RowAddress& address,
                                                  const RowBytes& bytes) const;
    };

    [[nodiscard]] static Routes routes_for(const Slabs& slabs, Span TileRows::*wanted);

    TileRows rows_;
    Routes listed_;
    Routes masked_;
};

template <int D>
[[nodiscard]] TileGrid<D> tile_grid_of(const Problem& problem, const TileRows& rows) {
    TileGrid<D> grid{grid_index_of<D>(problem), {}, rows};
    Index tiles = 1;
    for (int a = 0; a < D; ++a) {
        const Index nodes = grid.grid_index.cells[a] + 2;
        const bool is_rows = a > 0 && a == D - 1;
        grid.tiles.first[a] = is_rows ? rows.masked.first : 0;
        grid.tiles.extent[a] = a == 0    ? kWordTiles * groups_of(kWordCells, nodes)
                               : is_rows ? rows.masked.size()
                                         : nodes;
        grid.tiles.stride[a] = tiles;
        tiles *= grid.tiles.extent[a];
    }
    return grid;
}

}  // namespace ejecta::pic
