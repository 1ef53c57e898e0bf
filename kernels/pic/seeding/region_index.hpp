// Which regions can reach each block of cells, so that seeding costs less than regions times cells.
#pragma once

#include "pic/grid/grid_index.hpp"

namespace ejecta::pic {

/// Numbers of regions, in rising order.
struct Candidates {
    const int* listed = nullptr;  ///< null if they are all those from 0
    int count = 0;

    [[nodiscard]] EJECTA_HD int operator[](int n) const {
        return listed != nullptr ? listed[n] : n;
    }
};

template <int D>
struct RegionIndex {
    /// For each block, where its list begins and ends. Null if there are too few regions for it.
    const Vec<Index, 2>* lists = nullptr;
    const int* regions = nullptr;
    Vec<Index, D> stride{};
    int shift = 0;  ///< a block has 2 to this many cells along each axis

    /// For a cell and its neighbours, ghosts included.
    [[nodiscard]] EJECTA_HD Candidates near(const Vec<Index, D>& at, int region_count) const {
        if (lists == nullptr) return {nullptr, region_count};
        Index block = 0;
        for (int a = 0; a < D; ++a) block += (at[a] >> shift) * stride[a];
        return {regions + lists[block][0], lists[block][1] - lists[block][0]};
    }
};

}  // namespace ejecta::pic
