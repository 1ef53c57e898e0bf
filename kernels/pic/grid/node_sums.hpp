// The second half of a particle-to-grid transfer. Each cell has summed its own particles for the
// nodes round it, and the nodes now gather those sums, so that no atomic is needed.
#pragma once

#include "pic/grid/grid_index.hpp"

namespace ejecta::pic {

/// Adds up the sums that the cells round each node made for it. `record` is the first of those sums
/// in the first cell's record, and `Base` says whether the nodes are centres (3) or corners (2).
template <int Base, int Sums, class Lanes, class Real, int D, class T = typename Lanes::Reals>
EJECTA_HD Vec<T, Sums> gather_from_cells(const Lanes& lanes, const GridIndex<D>& grid_index,
                                         const Index* start, const Real* record, int nodes,
                                         int record_size) {
    constexpr int kStencil = power(Base, D);
    Vec<T, Sums> total{};
    EJECTA_UNROLL
    for (int node = 0; node < kStencil; ++node) {
        const Distance back = Base == 3 ? grid_index.to_centre(node) : grid_index.to_corner(node);
        const auto occupied = lanes.load(start - back + 1) > lanes.load(start - back);
        if (!any(occupied)) continue;
        const Real* first = record - std::ptrdiff_t{back} * record_size + node;
        EJECTA_UNROLL
        for (int k = 0; k < Sums; ++k) {
            total[k] += occupied ? lanes.load_records(first + k * nodes, record_size) : T{};
        }
    }
    return total;
}

}  // namespace ejecta::pic
