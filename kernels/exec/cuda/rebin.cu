// The incremental stable sort on the GPU. Items that change bin chain themselves onto their new
// bin, in any order. Each item then finds its own slot by counting the earlier items of its bin:
// the arrivals from the chain, and those that stayed from a bit map. The cost in a bin grows as its
// items times its arrivals.
#include "exec/cuda/loops.cuh"

namespace ejecta::exec {
namespace {

constexpr Index kNone = -1;

struct Chains {
    Index* first;  ///< by bin
    Index* next;   ///< by item
    unsigned* stayed;
};

__device__ Index old_end(const Rebin& job, Index bin) {
    return job.old_start[min(bin + 1, job.bins)];
}

/// A thread for each word of the bit map. A warp fills its words together, with coalesced loads,
/// and lists the few items that moved, so that all its lanes can then chain them.
__global__ void find_movers(Rebin job, Chains chains) {
    constexpr int kWarpItems = Cuda::kWarp * Cuda::kWarp;
    __shared__ Vec<Vec<std::uint16_t, kWarpItems>, Cuda::kBlock / Cuda::kWarp> lists;
    auto& movers = lists[threadIdx.x / Cuda::kWarp];
    const Index word = cuda::thread_index();
    const auto lane = static_cast<int>(threadIdx.x % Cuda::kWarp);
    const Index first = (word - lane) * Cuda::kWarp;
    unsigned own_bits = 0;
    int count = 0;
    EJECTA_UNROLL
    for (int owner = 0; owner < Cuda::kWarp; ++owner) {
        const int n = owner * Cuda::kWarp + lane;
        const Index key = first + n < job.items ? job.key[first + n] : kNone;
        const Index old_key = first + n < job.sorted ? job.old_key[first + n] : kNone;
        const unsigned moved = __ballot_sync(Cuda::kWholeWarp, key != old_key);
        const int place = count + __popc(moved & ((1U << lane) - 1));
        // The others fill the list from its far end, which spares a branch.
        movers[key != old_key ? place : kWarpItems - 1 - (n - place)] =
            static_cast<std::uint16_t>(n);
        count += __popc(moved);
        if (owner == lane) own_bits = ~moved;
    }
    if (word < groups_of(Cuda::kWarp, job.items)) chains.stayed[word] = own_bits;
    __syncthreads();
    for (int n = lane; n < count; n += Cuda::kWarp) {
        const Index item = first + movers[n];
        chains.next[item] = atomicExch(&chains.first[job.key[item]], item);
    }
}

__device__ Index count_bits(const unsigned* words, unsigned begin, unsigned end) {
    Index count = 0;
    while (begin < end) {
        const unsigned skipped = begin % Cuda::kWarp;
        const unsigned taken = min(end - begin, Cuda::kWarp - skipped);
        count += __popc((words[begin / Cuda::kWarp] >> skipped) << (Cuda::kWarp - taken));
        begin += taken;
    }
    return count;
}

/// The items of a bin that come before `limit` in the old order.
__device__ Index count_before(const Rebin& job, const Chains& chains, Index bin, Index limit) {
    Index count = count_bits(chains.stayed, job.old_start[bin], min(limit, old_end(job, bin)));
    for (Index other = chains.first[bin]; other != kNone; other = chains.next[other]) {
        count += other < limit ? 1 : 0;
    }
    return count;
}

__global__ void count_bins(Rebin job, Chains chains) {
    const Index bin = job.first_bin + cuda::thread_index();
    if (bin <= job.bins) job.start[bin] = count_before(job, chains, bin, job.items);
}

__global__ void fill_bins(Rebin job, Chains chains) {
    const Index item = cuda::thread_index();
    if (item == 0) *job.kept = job.start[job.bins];
    if (item >= job.items) return;
    const Index bin = job.key[item];
    job.order[job.start[bin] + count_before(job, chains, bin, item)] = item;
}

/// After the general sort.
__global__ void find_starts(Rebin job) {
    const Index bin = job.first_bin + cuda::thread_index();
    if (bin > job.bins) return;
    Span range(job.items);
    while (range.size() > 0) {
        const Index middle = range.first + range.size() / 2;
        range = job.key[job.order[middle]] < bin ? Span(middle + 1, range.end)
                                                 : Span(range.first, middle);
    }
    job.start[bin] = range.first;
    if (bin == job.bins) *job.kept = range.first;
}

}  // namespace

void Cuda::reserve_rebin(Index items, Index bins) {
    first_arrival_.reserve(*this, static_cast<std::size_t>(bins) + 1);
    by_item_.reserve(*this, items);
    stayed_.reserve(*this, groups_of(kWarp, items));
    static_cast<void>(reserve_scan(bins + 1));
}

void Cuda::rebin(const Rebin& job) {
    const Span bins(job.first_bin, job.bins + 1);
    if (job.many_move) {
        stable_order(job.key, job.items, job.bins, job.order);
        launch("find_starts", find_starts, groups_of(kBlock, bins.size()), job);
        return;
    }
    reserve_rebin(job.items, job.bins - job.first_bin);
    const Chains chains{first_arrival_.data() - bins.first, by_item_.data(), stayed_.data()};
    static_assert(kNone == -1);
    check(cudaMemsetAsync(first_arrival_.data(), 0xFF, bins.size() * sizeof(Index), stream_),
          "re-bin");
    launch("find_movers", find_movers, groups_of(kBlock * kWarp, job.items), job, chains);
    launch("count_bins", count_bins, groups_of(kBlock, bins.size()), job, chains);
    exclusive_scan(job.start + bins.first, bins.size());
    launch("fill_bins", fill_bins, max(groups_of(kBlock, job.items), 1), job, chains);
}

}  // namespace ejecta::exec
