#pragma once

#include <vector>

#include "exec/buffer.hpp"
#include "models/pic/input/problem.hpp"
#include "pic/seeding/region_index.hpp"

namespace ejecta::pic {

/// The arrays of a RegionIndex.
template <int D>
class RegionLists {
public:
    explicit RegionLists(const Problem& problem);

    /// It points into this.
    [[nodiscard]] RegionIndex<D> on_host() const;
    [[nodiscard]] RegionIndex<D> in(exec::Arena& arena) const;

private:
    /// Fills the lists of the blocks from `first` to before `end`.
    void divide(const Problem& problem, const Vec<Index, D>& first, const Vec<Index, D>& end,
                const std::vector<int>& among);

    std::vector<Vec<Index, 2>> lists_;
    std::vector<int> regions_;
    Vec<Index, D> stride_{};
    int shift_ = 0;
};

/// The rows of the last axis, ghosts included, outside which a region has no particle.
[[nodiscard]] Span rows_of_region(const Problem& problem, int region);

}  // namespace ejecta::pic
