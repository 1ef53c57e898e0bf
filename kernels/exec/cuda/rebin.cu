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

__global__ void count_bins(Rebin job, Chains chains) {
    const Index bin = cuda::thread_index();
    if (bin > job.bins) return;
    job.start[bin] = old_end(job, bin) - job.old_start[bin];
    chains.first[bin] = kNone;
}

__global__ void find_movers(Rebin job, Chains chains) {
    const Index item = cuda::thread_index();
    const Index key = item < job.items ? job.key[item] : kNone;
    const Index old_key = item < job.sorted ? job.old_key[item] : kNone;
    const unsigned stayed = __ballot_sync(Cuda::kWholeWarp, key == old_key);
    if (item >= job.items) return;
    if (item % Cuda::kWarp == 0) chains.stayed[item / Cuda::kWarp] = stayed;
    if (key == old_key) return;
    chains.next[item] = atomicExch(&chains.first[key], item);
    atomicAdd(&job.start[key], 1);
    if (old_key != kNone) atomicAdd(&job.start[old_key], -1);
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

__global__ void fill_bins(Rebin job, Chains chains) {
    const Index item = cuda::thread_index();
    if (item == 0) *job.kept = job.start[job.bins];
    if (item >= job.items) return;
    const Index bin = job.key[item];
    Index slot = job.start[bin];
    slot += count_bits(chains.stayed, job.old_start[bin], min(item, old_end(job, bin)));
    for (Index other = chains.first[bin]; other != kNone; other = chains.next[other]) {
        slot += other < item ? 1 : 0;
    }
    job.order[slot] = item;
}

}  // namespace

void Cuda::reserve_rebin(Index items, Index bins) {
    first_arrival_.make_room(*this, static_cast<std::size_t>(bins) + 1);
    next_arrival_.make_room(*this, items);
    stayed_.make_room(*this, groups_of(kWarp, items));
    static_cast<void>(reserve_scan(bins + 1));
}

void Cuda::rebin(const Rebin& job) {
    reserve_rebin(job.items, job.bins);
    const Chains chains{first_arrival_.data(), next_arrival_.data(), stayed_.data()};
    launch("count_bins", count_bins, groups_of(kBlock, job.bins + 1), job, chains);
    launch("find_movers", find_movers, groups_of(kBlock, job.items), job, chains);
    exclusive_scan(job.start, job.bins + 1);
    launch("fill_bins", fill_bins, max(groups_of(kBlock, job.items), 1), job, chains);
}

}  // namespace ejecta::exec
