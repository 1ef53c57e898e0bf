// The CPU's loops for the kernel shapes of exec/kernel.hpp. Each inner loop is flattened into one
// function, and takes the kernel by value so that no store can seem to change its members.
#pragma once

#include <algorithm>
#include <vector>

#include "exec/cell_tiles.hpp"
#include "exec/cpu/cpu.hpp"
#include "exec/cpu/lanes.hpp"

namespace ejecta::exec {
namespace cpu {

inline constexpr Index kGrain = 1024;

template <class Kernel>
const Index* order_of([[maybe_unused]] const Kernel& kernel) {
    if constexpr (requires { kernel.order; }) return kernel.order;
    return nullptr;
}

template <class Real, class Kernel>
[[gnu::flatten, gnu::noinline]] void lane_loop(const Kernel kernel, Index begin, Index end,
                                               bool is_streaming) {
    constexpr Index kWidth = PackLanes<Real>::kWidth;
    constexpr Index kTile = 512;
    constexpr int kRuns = groups_of(kRunLines, streamed_lines<Kernel>(kWidth));
    PackLanes<Real, kRuns * kRunLines> lanes;
    Lookahead<kTile, kRuns * kTile / kWidth, kRunLines> lookahead(kernel, order_of(kernel),
                                                                  is_streaming ? kWidth : 0);
    lanes.set_streaming(is_streaming);
    // A kernel may give lanes up. Only streams need the next pack to stop at an aligned item again.
    const Index misaligned = is_streaming && can_stream<Real>(kWidth) ? kWidth - 1 : 0;
    Index tile = begin - kTile;
    for (Index first = begin; first < end; first += lanes.count()) {
        if constexpr (kRuns > 0) {
            if (first - tile >= kTile) {
                tile += kTile;
                lookahead.begin_tile(tile, std::min(end - tile, kTile));
            }
            lanes.set_runs_ahead(lookahead.runs() + (first - tile) / kWidth * kRuns);
        }
        lanes.move_to(first, std::min(end - first, kWidth - (first & misaligned)));
        kernel(lanes);
    }
    finish_streams();
    if constexpr (Reports<Kernel>) lanes.send_reports(kernel.tally);
}

template <class Real, int D, class Kernel>
[[gnu::flatten, gnu::noinline]] void node_loop(const Kernel kernel, const NodeBox<D> box,
                                               Index begin, Index end) {
    PackLanes<Real> lanes;
    while (begin < end) {
        Vec<Index, D> at = box.place(begin);
        const Index length = std::min(end - begin, box.first[0] + box.extent[0] - at[0]);
        for (const Index row_end = at[0] + length; at[0] < row_end; at[0] += lanes.kWidth) {
            lanes.move_to(box.index(at), std::min(row_end - at[0], lanes.kWidth));
            kernel(lanes, at);
        }
        begin += length;
    }
    if constexpr (Reports<Kernel>) lanes.send_reports(kernel.tally);
}

/// Tiles that follow each other are taken as one, since a pack may be longer than a tile.
template <class Real, int D, class Kernel>
[[gnu::flatten, gnu::noinline]] void listed_node_loop(const Kernel kernel, const NodeBox<D> box,
                                                      const TileList<D> tiles, Index begin,
                                                      Index end) {
    PackLanes<Real> lanes;
    while (begin < end) {
        Vec<Index, D> at = tiles.origin(tiles.ids[begin]);
        Index row_end = at[0];
        const Index box_end = box.first[0] + box.extent[0];
        do {
            row_end += kTileCells;
        } while (++begin < end && row_end < box_end &&
                 tiles.ids[begin] == tiles.ids[begin - 1] + 1);
        at[0] = std::max(at[0], box.first[0]);
        row_end = std::min(row_end, box_end);
        if (!box.holds(at)) continue;
        for (; at[0] < row_end; at[0] += lanes.kWidth) {
            lanes.move_to(box.index(at), std::min(row_end - at[0], lanes.kWidth));
            kernel(lanes, at);
        }
    }
    if constexpr (Reports<Kernel>) lanes.send_reports(kernel.tally);
}

template <class Sum, int kTerms, class Kernel>
Vec<Sum, kTerms> block_sum(const Kernel& kernel, Index first, Index count) {
    Vec<Sum, kTerms> sums{};
    if constexpr (requires { &Sum::add_all; }) {
        constexpr Index kBatch = 256;
        Vec<Vec<double, kBatch>, kTerms> columns;
        for (Index done = 0; done < count; done += kBatch) {
            const std::size_t batch = std::min(kBatch, count - done);
            for (std::size_t n = 0; n < batch; ++n) {
                const auto terms = kernel(first + done + static_cast<Index>(n));
                for (int k = 0; k < kTerms; ++k) columns[k][n] = terms[k];
            }
            for (int k = 0; k < kTerms; ++k) sums[k].add_all({columns[k].data(), batch});
        }
    } else {
        for (Index n = 0; n < count; ++n) {
            const auto terms = kernel(first + n);
            for (int k = 0; k < kTerms; ++k) sums[k].add(terms[k]);
        }
    }
    return sums;
}

}  // namespace cpu

template <class Kernel>
void for_each(Cpu& device, Span items, const Kernel& kernel) {
    device.parallel(Kernel::kName, items.size(), cpu::kGrain / 4, [&](Index begin, Index end) {
        const Kernel local = kernel;
        const Span own(items.first + begin, items.first + end);
        for (Index item = own.first; item < own.end; ++item) local(item);
    });
}

/// If `live` is given, it points to the true end on the device, and `items` has a bound on it.
/// If the kernel streams, they must begin at a multiple of kStreamAlignment.
template <class Real, class Kernel>
void for_each_lane(Cpu& device, Span items, const Kernel& kernel, const Index* live = nullptr) {
    if (live != nullptr) items.end = *live;
    constexpr double kCachedLines = 1e6;  // about what a last-level cache holds
    const bool is_streaming = 1.0 * items.size() * cpu::streamed_lines<Kernel>(1) > kCachedLines;
    device.parallel(Kernel::kName, items.size(), cpu::kGrain, [&](Index begin, Index end) {
        cpu::lane_loop<Real>(kernel, items.first + begin, items.first + end, is_streaming);
    });
}

template <class Real, int D, class Kernel>
void for_each_node(Cpu& device, const NodeBox<D>& box, const Kernel& kernel) {
    device.parallel(Kernel::kName, box.size(), cpu::kGrain,
                    [&](Index begin, Index end) { cpu::node_loop<Real>(kernel, box, begin, end); });
}

template <class Kernel>
void for_each(Cpu& device, const Live& items, const Kernel& kernel) {
    for_each(device, items.now(), kernel);
}

template <class Real, class Kernel>
void for_each_lane(Cpu& device, const Live& items, const Kernel& kernel) {
    for_each_lane<Real>(device, items.now(), kernel);
}

/// The nodes of `box` that are in listed tiles.
template <class Real, int D, class Kernel>
void for_each_node(Cpu& device, const NodeBox<D>& box, const TileList<D>& tiles,
                   const Kernel& kernel) {
    device.parallel(Kernel::kName, tiles.places.now().end, cpu::kGrain / kTileCells,
                    [&](Index begin, Index end) {
                        cpu::listed_node_loop<Real>(kernel, box, tiles, begin, end);
                    });
}

/// Scans `more` values beyond the live ones too. A GPU may go on as far as the bound.
inline void exclusive_scan(Cpu& device, Index* values, const Live& items, Index more) {
    if (const Index count = items.now().size(); count > 0)
        device.exclusive_scan(values, count + more);
}

/// Adds the kernel's terms to `totals`, which are on the device.
template <class Kernel, class Sum>
void sum(Cpu& device, Span items, const Kernel& kernel, Sum* totals) {
    const Index count = items.size();
    constexpr int kTerms = std::tuple_size_v<decltype(kernel(0))>;
    std::vector<Vec<Sum, kTerms>> blocks(groups_of(cpu::kGrain, count));
    device.parallel(Kernel::kName, count, cpu::kGrain, [&](Index begin, Index end) {
        for (Index block = begin / cpu::kGrain; block < groups_of(cpu::kGrain, end); ++block) {
            const Index first = block * cpu::kGrain;
            blocks[block] = cpu::block_sum<Sum, kTerms>(kernel, items.first + first,
                                                        std::min(cpu::kGrain, end - first));
        }
    });
    for (const auto& sums : blocks) {
        for (int k = 0; k < kTerms; ++k) totals[k].add(sums[k]);
    }
}

template <class Kernel, class Sum>
void sum(Cpu& device, const Live& items, const Kernel& kernel, Sum* totals) {
    sum(device, items.now(), kernel, totals);
}

}  // namespace ejecta::exec
