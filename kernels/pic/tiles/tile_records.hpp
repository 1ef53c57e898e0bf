// The second half of a particle-to-grid transfer. Each tile has summed its own particles for the
// nodes round it, and the nodes now gather those sums, so that no atomic is needed.
#pragma once

#include "pic/tiles/tile_grid.hpp"

namespace ejecta::pic {

/// A tile's neighbour in the numbering may be in another line, or beyond the grid. What it has for
/// the tile then came from a ghost cell, and is zero.
template <class Real, int D>
struct TileRecords {
    using Layout = exec::TileRecord<D, 1>;

    TileGrid<D> grid;
    const Index* by_tile;  ///< one more than the record's number; zero for none
    const Real* records;
    int record_size;

    /// Null if the tile has none.
    [[nodiscard]] EJECTA_HD const Real* operator()(Index tile) const {
        const Index number = by_tile[tile];
        return number == 0 ? nullptr : records + std::ptrdiff_t{number - 1} * record_size;
    }

    /// The sums of `Count` centres of a tile, from the one at `at` on, side by side. They are from
    /// the `record_of(tile)`: these, or others like them.
    template <int Count, class Records>
    [[nodiscard]] EJECTA_HD auto at_centres(const Records& record_of, Index tile,
                                            const Vec<Index, D>& at) const {
        return gather<3, Layout::kCentreSums, Count>(record_of, tile, at, 0);
    }

    template <int Count, class Records>
    [[nodiscard]] EJECTA_HD auto at_corners(const Records& record_of, Index tile,
                                            const Vec<Index, D>& at, int group) const {
        return gather<2, Layout::kCornerSums, Count>(record_of, tile, at,
                                                     Layout::corner_line(group, 0));
    }

private:
    template <int Base, int Sums, int Count, class Records>
    [[nodiscard]] EJECTA_HD Vec<Real, Count * Sums> gather(const Records& record_of, Index tile,
                                                           const Vec<Index, D>& at,
                                                           int first_line) const {
        constexpr int kBefore = Base - 2;  // the nodes of a line that lie before the tile
        constexpr int kLineNodes = kTileCells + Base - 1;
        constexpr int kLines = power(Base, D - 1);
        const int first = Count == kTileCells ? 0 : at[0] % kTileCells;
        Vec<Real, Count * Sums> total{};
        Vec<Real, Sums> from_last{};
        Vec<Real, Sums> from_next{};
        EJECTA_UNROLL
        for (int line = 0; line < kLines; ++line) {
            const Index source = tile + tiles_to_line<Base>(at, line);
            const int offset = first_line + line * kLineNodes * Sums;
            add(total, record_of(source), offset + (kBefore + first) * Sums);
            if (first == 0) add(from_last, record_of(source - 1), offset + (kLineNodes - 1) * Sums);
            if (kBefore > 0 && first + Count == kTileCells)
                add(from_next, record_of(source + 1), offset);
        }
        EJECTA_UNROLL
        for (int k = 0; k < Sums; ++k) {
            total[k] += from_last[k];
            if (kBefore > 0) total[(Count - 1) * Sums + k] += from_next[k];
        }
        return total;
    }

    /// To the tile whose line of nodes number `line` is that of `at`. Across a periodic side of the
    /// last axis it takes the far row's, as a rank does that has that row unrolled.
    template <int Base>
    [[nodiscard]] EJECTA_HD Index tiles_to_line(const Vec<Index, D>& at, int line) const {
        Index distance = 0;
        EJECTA_UNROLL
        for (int a = 1; a < D; ++a) {
            Index to = at[a] + Base - 2 - digit(line, Base, a - 1);
            if (a == D - 1 && grid.wraps(a)) {
                const Index rows = grid.grid_index.cells[a];
                if (to < 1 || to > rows) to = (to - 1 + 2 * rows) % rows + 1;
            }
            distance += (to - at[a]) * grid.tiles.stride[a];
        }
        return distance;
    }

    template <std::size_t N>
    EJECTA_HD void add(std::array<Real, N>& sums, const Real* record, int offset) const {
        if (record == nullptr) return;
        const Real* terms = record + offset;
        // The records of the tiles that come next mostly follow.
        constexpr std::size_t kLine = 64 / sizeof(Real);
        for (std::size_t n = 0; N > kTileCells && n < N + kLine; n += kLine)
            prefetch(terms + 3 * record_size + n);
        EJECTA_UNROLL
        for (std::size_t n = 0; n < N; ++n) sums[n] += terms[n];
    }
};

}  // namespace ejecta::pic
