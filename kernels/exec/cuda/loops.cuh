// The GPU's loops for the kernel shapes of exec/kernel.hpp: a thread for each item. The kernel's
// struct is a template argument, so profilers show its name.
#pragma once

#include "exec/cell_tiles.hpp"
#include "exec/cuda/cuda.hpp"
#include "exec/cuda/lanes.cuh"

namespace ejecta::exec {
namespace cuda {

__device__ inline Index thread_index() {
    return static_cast<Index>(blockIdx.x * Cuda::kBlock + threadIdx.x);
}

template <class Kernel>
__device__ Tally* tally_of([[maybe_unused]] const Kernel& kernel) {
    if constexpr (Reports<Kernel>) {
        return kernel.tally;
    } else {
        return nullptr;
    }
}

template <class Kernel>
__global__ void __launch_bounds__(Cuda::kBlock)
    each(const __grid_constant__ Kernel kernel, Span items) {
    if (thread_index() < items.size()) kernel(items.first + thread_index());
}

template <class Kernel, class Real>
__global__ void __launch_bounds__(Cuda::kBlock)
    each_lane(const __grid_constant__ Kernel kernel, Span items, const Index* live) {
    OneLane<Real> lane(items.first + thread_index(), tally_of(kernel));
    if (lane.index() < (live != nullptr ? *live : items.end)) kernel(lane);
    if constexpr (Reports<Kernel>) lane.send_reports();
}

template <class Kernel, class Real, int D>
__global__ void __launch_bounds__(Cuda::kBlock)
    each_node(const __grid_constant__ Kernel kernel, NodeBox<D> box) {
    const Vec<Index, D> at = box.place(thread_index());
    OneLane<Real> lane(box.index(at), tally_of(kernel));
    if (thread_index() < box.size()) kernel(lane, at);
    if constexpr (Reports<Kernel>) lane.send_reports();
}

/// Small, so that 30,000 items give a block to each of 128 multiprocessors and more.
inline constexpr int kLiveBlock = 128;
/// Enough to fill any card several times. Beyond it a thread takes several items, so that few
/// blocks are launched in vain when the bound is far above the count.
inline constexpr Index kMostLiveBlocks = 8192;

inline Cuda::Grid live_grid(Index most_items) {
    return {min(groups_of(kLiveBlock, most_items), kMostLiveBlocks), kLiveBlock};
}

template <class Visit>
__device__ __forceinline__ void for_own_items(Span items, Visit visit) {
    for (Index item = items.first + static_cast<Index>(blockIdx.x * kLiveBlock + threadIdx.x);
         item < items.end; item += static_cast<Index>(gridDim.x * kLiveBlock))
        visit(item);
}

template <class Kernel>
constexpr int least_blocks() {
    if constexpr (requires { Kernel::kMostRegisters; })
        return Cuda::kRegisters / (kLiveBlock * Kernel::kMostRegisters);
    return 1;
}

template <class Kernel>
__global__ void __launch_bounds__(kLiveBlock)
    each_live(const __grid_constant__ Kernel kernel, Live items) {
    for_own_items(items.now(), [&](Index item) { kernel(item); });
}

template <class Kernel, class Real>
__global__ void __launch_bounds__(kLiveBlock, least_blocks<Kernel>())
    each_live_lane(const __grid_constant__ Kernel kernel, Live items) {
    OneLane<Real> lane(0, tally_of(kernel));
    for_own_items(items.now(), [&](Index item) {
        lane.move_to(item);
        kernel(lane);
    });
    if constexpr (Reports<Kernel>) lane.send_reports();
}

template <class Kernel, class Real, int D>
__global__ void __launch_bounds__(kLiveBlock)
    each_listed_node(const __grid_constant__ Kernel kernel, NodeBox<D> box, TileList<D> tiles) {
    OneLane<Real> lane(0, tally_of(kernel));
    for_own_items(tiles.places.now().end * kTileCells, [&](Index item) {
        Vec<Index, D> at = tiles.origin(tiles.ids[item / kTileCells]);
        at[0] += item % kTileCells;
        lane.move_to(box.index(at));
        if (box.holds(at)) kernel(lane, at);
    });
    if constexpr (Reports<Kernel>) lane.send_reports();
}

/// The sum over the block, in a fixed tree. Only thread 0 gets it.
template <class Sum>
__device__ Sum block_sum(Sum mine) {
    constexpr int kWords = sizeof(Sum) / sizeof(std::uint64_t);
    using Words = Vec<std::uint64_t, kWords>;
    __shared__ Vec<Vec<std::uint64_t, Cuda::kBlock>, kWords> shared;
    for (unsigned half = Cuda::kBlock / 2; half > 0; half /= 2) {
        auto words = std::bit_cast<Words>(mine);
        if (threadIdx.x >= half && threadIdx.x < 2 * half) {
            EJECTA_UNROLL
            for (int n = 0; n < kWords; ++n) shared[n][threadIdx.x] = words[n];
        }
        __syncthreads();
        if (threadIdx.x < half) {
            EJECTA_UNROLL
            for (int n = 0; n < kWords; ++n) words[n] = shared[n][threadIdx.x + half];
            mine.add(std::bit_cast<Sum>(words));
        }
    }
    __syncthreads();
    return mine;
}

template <class Sum, std::size_t Terms>
__device__ __forceinline__ void write_block_sums(const std::array<Sum, Terms>& sums, Sum* partial) {
    EJECTA_UNROLL
    for (unsigned k = 0; k < Terms; ++k) {
        const Sum total = block_sum(sums[k]);
        if (threadIdx.x == 0) partial[k * gridDim.x + blockIdx.x] = total;
    }
}

inline constexpr Index kSumBlockItems = 16 * Cuda::kBlock;

template <class Kernel, class Sum, int Terms>
__global__ void __launch_bounds__(Cuda::kBlock)
    sum_blocks(const __grid_constant__ Kernel kernel, Span all, Sum* partial) {
    const Index first = all.first + static_cast<Index>(blockIdx.x * kSumBlockItems);
    const Index items = min(all.end - first, kSumBlockItems);
    Vec<Sum, Terms> sums{};
    for (auto n = static_cast<Index>(threadIdx.x); n < items; n += Cuda::kBlock) {
        const auto terms = kernel(first + n);
        EJECTA_UNROLL
        for (int k = 0; k < Terms; ++k) sums[k].add(terms[k]);
    }
    write_block_sums(sums, partial);
}

/// The same for live items. Blocks that have none write nothing.
template <class Kernel, class Sum, int Terms>
__global__ void __launch_bounds__(Cuda::kBlock)
    sum_live_blocks(const __grid_constant__ Kernel kernel, Live live, Sum* partial) {
    const Span items = live.now();
    if (static_cast<Index>(blockIdx.x) >= groups_of(Cuda::kBlock, items.size())) return;
    Vec<Sum, Terms> sums{};
    for (Index item = items.first + thread_index(); item < items.end;
         item += static_cast<Index>(gridDim.x * Cuda::kBlock)) {
        const auto terms = kernel(item);
        EJECTA_UNROLL
        for (int k = 0; k < Terms; ++k) sums[k].add(terms[k]);
    }
    write_block_sums(sums, partial);
}

/// A block for each term. If `live` has a span, only the blocks that had items count.
template <class Sum>
__global__ void __launch_bounds__(Cuda::kBlock)
    sum_partials(const Sum* partial, Index blocks, Live live, Sum* totals) {
    const Index used =
        live.span == nullptr ? blocks : min(blocks, groups_of(Cuda::kBlock, live.now().size()));
    if (used == 0) return;
    Sum mine;
    for (auto block = static_cast<Index>(threadIdx.x); block < used; block += Cuda::kBlock) {
        mine.add(partial[blockIdx.x * blocks + block]);
    }
    const Sum total = block_sum(mine);
    if (threadIdx.x == 0) totals[blockIdx.x].add(total);
}

}  // namespace cuda

template <class Kernel>
void for_each(Cuda& device, Span items, const Kernel& kernel) {
    device.launch(Kernel::kName, cuda::each<Kernel>, groups_of(Cuda::kBlock, items.size()), kernel,
                  items);
}

/// If `live` is given, it points to the true end on the device, and `items` has a bound on it.
template <class Real, class Kernel>
void for_each_lane(Cuda& device, Span items, const Kernel& kernel, const Index* live = nullptr) {
    device.launch(Kernel::kName, cuda::each_lane<Kernel, Real>,
                  groups_of(Cuda::kBlock, items.size()), kernel, items, live);
}

template <class Real, int D, class Kernel>
void for_each_node(Cuda& device, const NodeBox<D>& box, const Kernel& kernel) {
    device.launch(Kernel::kName, cuda::each_node<Kernel, Real, D>,
                  groups_of(Cuda::kBlock, box.size()), kernel, box);
}

/// Adds the kernel's terms to `totals`, which are on the device.
template <class Kernel, class Sum>
void sum(Cuda& device, Span items, const Kernel& kernel, Sum* totals) {
    constexpr int kTerms = std::tuple_size_v<decltype(kernel(0))>;
    const Index blocks = groups_of(cuda::kSumBlockItems, items.size());
    if (blocks == 0) return;
    auto* partial = static_cast<Sum*>(device.partial_sums(sizeof(Sum) * blocks * kTerms));
    device.launch(Kernel::kName, cuda::sum_blocks<Kernel, Sum, kTerms>, blocks, kernel, items,
                  partial);
    device.launch(Kernel::kName, cuda::sum_partials<Sum>, kTerms, partial, blocks, Live{}, totals);
}

template <class Kernel>
void for_each(Cuda& device, const Live& items, const Kernel& kernel) {
    device.launch(Kernel::kName, cuda::each_live<Kernel>, cuda::live_grid(items.most.size()),
                  kernel, items);
}

/// A kernel that has `kMostRegisters` is compiled to take no more.
template <class Real, class Kernel>
void for_each_lane(Cuda& device, const Live& items, const Kernel& kernel) {
    device.launch(Kernel::kName, cuda::each_live_lane<Kernel, Real>,
                  cuda::live_grid(items.most.size()), kernel, items);
}

/// The nodes of `box` that are in listed tiles.
template <class Real, int D, class Kernel>
void for_each_node(Cuda& device, const NodeBox<D>& box, const TileList<D>& tiles,
                   const Kernel& kernel) {
    device.launch(Kernel::kName, cuda::each_listed_node<Kernel, Real, D>,
                  cuda::live_grid(tiles.places.most.size() * kTileCells), kernel, box, tiles);
}

inline void exclusive_scan(Cuda& device, Index* values, const Live& items, Index more) {
    device.exclusive_scan(values, items.most.size() + more);
}

/// The grouping of the terms depends on the bound, so `Sum` should be one that does not show it.
template <class Kernel, class Sum>
void sum(Cuda& device, const Live& items, const Kernel& kernel, Sum* totals) {
    constexpr int kTerms = std::tuple_size_v<decltype(kernel(0))>;
    constexpr Index kMostBlocks = 512;
    const Index blocks = min(groups_of(Cuda::kBlock, items.most.size()), kMostBlocks);
    if (blocks == 0) return;
    auto* partial = static_cast<Sum*>(device.partial_sums(sizeof(Sum) * blocks * kTerms));
    device.launch(Kernel::kName, cuda::sum_live_blocks<Kernel, Sum, kTerms>, blocks, kernel, items,
                  partial);
    device.launch(Kernel::kName, cuda::sum_partials<Sum>, kTerms, partial, blocks, items, totals);
}

}  // namespace ejecta::exec
