#include "models/pic/setup/region_lists.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ejecta::pic {
namespace {

/// Those cells, and as far beyond as a cell looks for the slivers of its neighbours.
Interval reach_of(const GridAxis& axis, Index first, Index end) {
    const Index low = std::clamp(first, 1, axis.cells);
    const Index high = std::clamp(end - 1, 1, axis.cells);
    return {axis.ruler().position(low, -2), axis.ruler().position(high, 3)};
}

Cover cover_of(const Problem& problem, int region, const Box& box) {
    return problem.regions[region].shape.cover(problem.code.data(), problem.dimension(), box);
}

}  // namespace

template <int D>
RegionLists<D>::RegionLists(const Problem& problem) {
    constexpr std::size_t kFewRegions = 16;
    constexpr double kBlocksForEach = 8;
    if (problem.regions.size() <= kFewRegions) return;
    Vec<Index, D> blocks;
    for (shift_ = 1;; ++shift_) {
        double count = 1;
        for (int a = 0; a < D; ++a)
            count *= blocks[a] = ((problem.axes[a].cells + 1) >> shift_) + 1;
        if (count <= kBlocksForEach * static_cast<double>(problem.regions.size())) break;
    }
    Index count = 1;
    for (int a = 0; a < D; ++a) stride_[a] = std::exchange(count, count * blocks[a]);
    lists_.resize(count);
    std::vector<int> all(problem.regions.size());
    std::iota(all.begin(), all.end(), 0);
    divide(problem, {}, blocks, all);
    regions_.push_back(0);  // so that there is an array even if no region reaches the grid
}

template <int D>
void RegionLists<D>::divide(const Problem& problem, const Vec<Index, D>& first,
                            const Vec<Index, D>& end, const std::vector<int>& among) {
    Box box{};
    int longest = 0;
    for (int a = 0; a < D; ++a) {
        box[a] = reach_of(problem.axes[a], first[a] << shift_, end[a] << shift_);
        if (end[a] - first[a] > end[longest] - first[longest]) longest = a;
    }
    std::vector<int> reaching;
    for (std::size_t n = among.size(); n-- > 0;) {
        const Cover cover = cover_of(problem, among[n], box);
        if (cover != Cover::kNone) reaching.push_back(among[n]);
        if (cover == Cover::kAll) break;
    }
    std::reverse(reaching.begin(), reaching.end());
    if (end[longest] - first[longest] == 1) {
        const auto start = static_cast<Index>(regions_.size());
        regions_.insert(regions_.end(), reaching.begin(), reaching.end());
        Index block = 0;
        for (int a = 0; a < D; ++a) block += first[a] * stride_[a];
        lists_[block] = {start, static_cast<Index>(regions_.size())};
        return;
    }
    Vec<Index, D> lower_end = end;
    Vec<Index, D> upper_first = first;
    lower_end[longest] = upper_first[longest] = (first[longest] + end[longest]) / 2;
    divide(problem, first, lower_end, reaching);
    divide(problem, upper_first, end, reaching);
}

template <int D>
RegionIndex<D> RegionLists<D>::on_host() const {
    if (lists_.empty()) return {};
    return {lists_.data(), regions_.data(), stride_, shift_};
}

template <int D>
RegionIndex<D> RegionLists<D>::in(exec::Arena& arena) const {
    if (lists_.empty()) return {};
    return {arena.copy_of(lists_), arena.copy_of(regions_), stride_, shift_};
}

template class RegionLists<1>;
template class RegionLists<2>;
template class RegionLists<3>;

Span rows_of_region(const Problem& problem, int region) {
    const int last = problem.dimension() - 1;
    const Index rows = problem.axes[last].cells + 2;
    const auto misses = [&](Index first, Index end) {
        Box box{};
        for (int a = 0; a < last; ++a)
            box[a] = reach_of(problem.axes[a], 0, problem.axes[a].cells + 2);
        box[last] = reach_of(problem.axes[last], first, end);
        return cover_of(problem, region, box) == Cover::kNone;
    };
    Span span(rows);
    for (Index stride = rows / 2; stride > 0; stride /= 2) {
        while (stride <= span.size() && misses(span.first, span.first + stride))
            span.first += stride;
        while (stride <= span.size() && misses(span.end - stride, span.end)) span.end -= stride;
    }
    return span;
}

}  // namespace ejecta::pic
