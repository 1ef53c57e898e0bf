// Sums over each bin's items, in slot order and without atomics. A bin has `kernel.nodes()` nodes
// with kSums sums each, kept at out[(bin * kSums + sum) * nodes + node]. Empty bins are not
// written. The kernel supplies
//
//   stage(lanes, sources)    kTerms numbers for an item; called once for each slot
//   node<T>(number)          a Node<T>: whatever `add` needs to know of a node
//   add(terms, node, sums)   adds one item to one node
//   kNodes, kFixedNodes      the usual number of nodes, and whether it is always that
//
// On the GPU a block stages a thread's worth of slots each into shared memory, with coalesced
// loads. Its threads then take one node of one bin each.
#pragma once

#include "exec/cuda/loops.cuh"

namespace ejecta::exec {
namespace cuda {

inline constexpr Index kSegmentBlockSlots = 8 * Cuda::kBlock;

/// The first slot at or after `slot` where a bin begins.
__device__ inline Index next_bin_start(const Segments& segments, std::int64_t slot) {
    const Index slots = segments.start[segments.bins];
    if (slot >= slots) return slots;
    return slot == 0 ? 0 : segments.start[segments.key[segments.order[slot - 1]] + 1];
}

/// Lists the threads for which `begins_run` is true, then `staged`. Returns how many there are.
__device__ inline int list_runs(bool begins_run, int staged,
                                Vec<int, Cuda::kBlock + 1>& run_start) {
    constexpr int kWarps = Cuda::kBlock / Cuda::kWarp;
    __shared__ Vec<int, kWarps> warp_runs;
    const auto warp = static_cast<int>(threadIdx.x / Cuda::kWarp);
    const unsigned lane = threadIdx.x % Cuda::kWarp;
    const unsigned begins = __ballot_sync(Cuda::kWholeWarp, begins_run);
    if (lane == 0) warp_runs[warp] = __popc(begins);
    __syncthreads();
    int earlier = __popc(begins & ((1U << lane) - 1));
    int runs = 0;
    EJECTA_UNROLL
    for (int other = 0; other < kWarps; ++other) {
        earlier += other < warp ? warp_runs[other] : 0;
        runs += warp_runs[other];
    }
    if (begins_run) run_start[earlier] = static_cast<int>(threadIdx.x);
    if (threadIdx.x == 0) run_start[runs] = staged;
    __syncthreads();
    return runs;
}

template <class Kernel, class Real>
__global__ void __launch_bounds__(Cuda::kBlock)
    sum_segments(const __grid_constant__ Kernel kernel, Segments segments, Real* out) {
    __shared__ Vec<Vec<Real, Cuda::kBlock>, Kernel::kTerms> staged_terms;
    __shared__ Vec<Index, Cuda::kBlock> staged_bin;
    __shared__ Vec<int, Cuda::kBlock + 1> run_start;
    const auto thread = static_cast<int>(threadIdx.x);
    const int nodes = kernel.nodes();
    const std::int64_t nominal = std::int64_t{blockIdx.x} * kSegmentBlockSlots;
    const Index end = next_bin_start(segments, nominal + kSegmentBlockSlots);

    for (Index first = next_bin_start(segments, nominal); first < end; first += Cuda::kBlock) {
        const int staged = min(end - first, Cuda::kBlock);
        bool begins_run = false;
        if (thread < staged) {
            OneLane<Real> lane(first + thread, nullptr);
            const Index source = lane.sources(segments.order);
            const auto terms = kernel.stage(lane, source);
            EJECTA_UNROLL
            for (int k = 0; k < Kernel::kTerms; ++k) staged_terms[k][thread] = terms[k];
            const Index bin = segments.key[source];
            staged_bin[thread] = bin;
            begins_run = thread == 0 || segments.start[bin] == first + thread;
        }
        const int runs = list_runs(begins_run, staged, run_start);

        for (int task = thread; task < runs * nodes; task += Cuda::kBlock) {
            const int run = task / nodes;
            const Index bin = staged_bin[run_start[run]];
            const auto node = kernel.template node<Real>(task % nodes);
            Real* record = out + std::ptrdiff_t{bin} * nodes * Kernel::kSums + task % nodes;
            Vec<Real, Kernel::kSums> sums{};
            if (run == 0 && segments.start[bin] < first) {
                EJECTA_UNROLL
                for (int k = 0; k < Kernel::kSums; ++k) sums[k] = record[k * nodes];
            }
            const int run_end = run_start[run + 1];
            for (int n = run_start[run]; n < run_end; ++n) {
                Vec<Real, Kernel::kTerms> terms;
                EJECTA_UNROLL
                for (int k = 0; k < Kernel::kTerms; ++k) terms[k] = staged_terms[k][n];
                Kernel::add(terms, node, sums);
            }
            EJECTA_UNROLL
            for (int k = 0; k < Kernel::kSums; ++k) record[k * nodes] = sums[k];
        }
        __syncthreads();
    }
}

}  // namespace cuda

template <class Real, class Kernel>
void segmented_sum(Cuda& device, const Segments& segments, const Kernel& kernel, Real* out) {
    device.launch(Kernel::kName, cuda::sum_segments<Kernel, Real>,
                  groups_of(cuda::kSegmentBlockSlots, segments.most_slots), kernel, segments, out);
}

}  // namespace ejecta::exec
