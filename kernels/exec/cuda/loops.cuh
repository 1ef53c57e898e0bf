// The GPU's loops for the kernel shapes of exec/kernel.hpp: a thread for each item. The kernel's
// struct is a template argument, so profilers show its name.
#pragma once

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
    each_lane(const __grid_constant__ Kernel kernel, Index count, const Index* live) {
    OneLane<Real> lane(thread_index(), tally_of(kernel));
    if (thread_index() < (live != nullptr ? *live : count)) kernel(lane);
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
    EJECTA_UNROLL
    for (int k = 0; k < Terms; ++k) {
        const Sum total = block_sum(sums[k]);
        if (threadIdx.x == 0) partial[k * gridDim.x + blockIdx.x] = total;
    }
}

/// A block for each term.
template <class Sum>
__global__ void __launch_bounds__(Cuda::kBlock)
    sum_partials(const Sum* partial, Index blocks, Sum* totals) {
    Sum mine;
    for (auto block = static_cast<Index>(threadIdx.x); block < blocks; block += Cuda::kBlock) {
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

/// If `live` is given, it points to the true count on the device, and `count` is a bound on it.
template <class Real, class Kernel>
void for_each_lane(Cuda& device, Index count, const Kernel& kernel, const Index* live = nullptr) {
    device.launch(Kernel::kName, cuda::each_lane<Kernel, Real>, groups_of(Cuda::kBlock, count),
                  kernel, count, live);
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
    device.launch(Kernel::kName, cuda::sum_partials<Sum>, kTerms, partial, blocks, totals);
}

}  // namespace ejecta::exec
