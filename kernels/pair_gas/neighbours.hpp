// Verlet's lists: each point's partners within the cutoff and a skin. They serve, and the points
// stay unsorted and unwrapped, until one has moved half the skin. Images are not listed: the few
// points near a side look for those in the cells.
#pragma once

#include "exec/kernel.hpp"
#include "pair_gas/cells.hpp"

namespace ejecta::pair_gas {

template <int D>
struct Neighbours {
    static constexpr Index kBlock =
        8;  ///< of points, whose lists are interleaved: a pack, or a GPU's sector

    double skin;     ///< zero if there are no lists
    Index capacity;  ///< in each; what is not used names the point itself
    Index* partners;
    Index* counts;
    std::uint8_t* sees_images;
    Vec<double*, D> listed_at;

    [[nodiscard]] constexpr Index* list_of(Index n) const {
        return partners + std::int64_t{n / kBlock} * capacity * kBlock + n % kBlock;
    }
};

template <int D>
struct ListNeighbours {
    static constexpr const char* kName = "list_neighbours";
    Cells<D> cells;
    const Index* cell;
    Neighbours<D> lists;
    double range;
    Index* longest;  ///< raised if a list has no room

    EJECTA_HD void operator()(Index n) const {
        constexpr Index kBlock = Neighbours<D>::kBlock;
        const Vec<double, D> x = vector_at(lists.listed_at, n);
        const Index column = cell[n] % cells.axes[0].cells;
        Index* list = lists.list_of(n);
        Index count = 0;
        bool sees_images = false;
        cells.each_run(cell[n] / cells.axes[0].cells, column - cells.reach_along_x,
                       column + cells.reach_along_x, 1,
                       [&](Index begin, Index end, const Vec<Image, D>& images) {
                           sees_images |= !are_originals(images);
                           if (!are_originals(images)) return;
                           const Index last = lists.capacity - 1;
                           const Vec<double*, D> places = lists.listed_at;
                           const double squared = range * range;
                           Index found = count;
                           for (Index other = begin; other < end; ++other) {
                               const Vec<double, D> apart = vector_at(places, other) - x;
                               list[min(found, last) * kBlock] =
                                   other;  // with no branch to mispredict
                               found += static_cast<Index>(dot(apart, apart) < squared) &
                                        static_cast<Index>(other != n);
                           }
                           count = found;
                       });
        if (count >= lists.capacity) exec::raise_atomically(longest, count);
        for (Index k = count; k < lists.capacity; ++k) list[k * kBlock] = n;
        lists.counts[n] = count;
        lists.sees_images[n] = sees_images ? 1 : 0;
    }
};

}  // namespace ejecta::pair_gas
