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
    each(const __grid_constant__ Kernel kernel, Index count) {
    if (thread_index() < count) kernel(thread_index());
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
__device__ inline WideSum block_sum(WideSum mine) {
    __shared__ Vec<double, Cuda::kBlock> high;
    __shared__ Vec<double, Cuda::kBlock> low;
    for (unsigned half = Cuda::kBlock / 2; half > 0; half /= 2) {
        if (threadIdx.x >= half && threadIdx.x < 2 * half) {
            high[threadIdx.x] = mine.high;
            low[threadIdx.x] = mine.low;
        }
        __syncthreads();
        if (threadIdx.x < half)
            mine.add(WideSum{high[threadIdx.x + half], low[threadIdx.x + half]});
    }
    __syncthreads();
    return mine;
}

inline constexpr Index kSumBlockItems = 16 * Cuda::kBlock;

template <class Kernel, int Terms>
__global__ void __launch_bounds__(Cuda::kBlock)
    sum_blocks(const __grid_constant__ Kernel kernel, Index count, WideSum* partial) {
    const auto first = static_cast<Index>(blockIdx.x * kSumBlockItems);
    const Index items = min(count - first, kSumBlockItems);
    Vec<WideSum, Terms> sums{};
    for (auto n = static_cast<Index>(threadIdx.x); n < items; n += Cuda::kBlock) {
        const auto terms = kernel(first + n);
        EJECTA_UNROLL
        for (int k = 0; k < Terms; ++k) sums[k].add(terms[k]);
    }
    EJECTA_UNROLL
    for (int k = 0; k < Terms; ++k) {
        const WideSum total = block_sum(sums[k]);
        if (threadIdx.x == 0) partial[k * gridDim.x + blockIdx.x] = total;
    }
}

/// A block for each term.
template <int Terms>
__global__ void __launch_bounds__(Cuda::kBlock)
    sum_partials(const WideSum* partial, Index blocks, WideSum* totals) {
    WideSum mine;
    for (auto block = static_cast<Index>(threadIdx.x); block < blocks; block += Cuda::kBlock) {
        mine.add(partial[blockIdx.x * blocks + block]);
    }
    const WideSum total = block_sum(mine);
    if (threadIdx.x == 0) totals[blockIdx.x].add(total);
}

}  // namespace cuda

template <class Kernel>
void for_each(Cuda& device, Index count, const Kernel& kernel) {
    device.launch(Kernel::kName, cuda::each<Kernel>, groups_of(Cuda::kBlock, count), kernel, count);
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
template <class Kernel>
void sum(Cuda& device, Index count, const Kernel& kernel, WideSum* totals) {
    constexpr int kTerms = std::tuple_size_v<decltype(kernel(0))>;
    const Index blocks = groups_of(cuda::kSumBlockItems, count);
    if (blocks == 0) return;
    WideSum* partial = device.partial_sums(static_cast<std::size_t>(blocks) * kTerms);
    device.launch(Kernel::kName, cuda::sum_blocks<Kernel, kTerms>, blocks, kernel, count, partial);
    device.launch(Kernel::kName, cuda::sum_partials<kTerms>, kTerms, partial, blocks, totals);
}

}  // namespace ejecta::exec
