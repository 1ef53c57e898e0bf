// The incremental stable sort on the CPU. In its new order a bin holds the items that arrive from
// lower bins, then those that stayed, then those from higher bins. Each thread fills its own bins.
#include <algorithm>
#include <bit>

#include "exec/cpu/cpu.hpp"
#include "exec/cpu/pack.hpp"

namespace ejecta::exec {
namespace {

constexpr Index kBlockItems = 4096;
constexpr Index kBinGrain = 2048;
constexpr int kWidth = kWidthOf<Pack<Index>>;

unsigned first_lanes(Index count) { return (1U << std::min(count, kWidth)) - 1; }

/// Appends first + i for each bit i that is set, and returns the new end.
Index* append_lanes(Index* out, Index first, unsigned lanes) {
#if defined(EJECTA_AVX512)
    const auto items = first + lane_numbers<Pack<Index>>();
    const __m512i packed = _mm512_maskz_compress_epi32(static_cast<__mmask16>(lanes),
                                                       reinterpret_cast<__m512i>(items));
    store_pack(out, reinterpret_cast<Pack<Index>>(packed), std::popcount(lanes));
    return out + std::popcount(lanes);
#else
    for (; lanes != 0; lanes &= lanes - 1) *out++ = first + std::countr_zero(lanes);
    return out;
#endif
}

}  // namespace

class Cpu::Rebinner {
public:
    Rebinner(Cpu& cpu, const Rebin& job)
        : job_(job),
          blocks_(groups_of(kBlockItems, job.items)),
          mover_blocks_(cpu.mover_blocks_.data()),
          cursors_(cpu.cursors_.data() - job.first_bin) {}

    [[nodiscard]] Index blocks() const { return blocks_; }

    void list_movers(Index block) const {
        const Index begin = block * kBlockItems;
        const Index end = begin + std::min(kBlockItems, job_.items - begin);
        const Index sorted_end = std::clamp(job_.sorted, begin, end);
        Vec<Index, kBlockItems> items;
        Index* out = items.data();
        for (Index item = begin; item < sorted_end; item += kWidth) {
            const auto moved =
                load_pack<kWidth>(job_.key + item) != load_pack<kWidth>(job_.old_key + item);
            out = append_lanes(out, item, lane_bits(moved) & first_lanes(sorted_end - item));
        }
        for (Index item = sorted_end; item < end; ++item) *out++ = item;

        MoverBlock& listed = mover_blocks_[block];
        listed.movers.resize(out - items.data());
        Index least_key = job_.bins;
        Index largest_key = 0;
        for (std::size_t n = 0; n < listed.movers.size(); ++n) {
            const Index item = items[n];
            const Index key = job_.key[item];
            listed.movers[n] = {item, item < sorted_end ? job_.old_key[item] : job_.bins, key};
            least_key = std::min(least_key, key);
            largest_key = std::max(largest_key, key);
        }
        listed.least_key = least_key;
        listed.largest_key = largest_key;
    }

    /// Leaves the new size of each bin in `start`.
    void count(Index first_bin, Index last_bin) const {
        for (Index bin = first_bin; bin < last_bin; ++bin) {
            job_.start[bin] = old_end(bin) - job_.old_start[bin];
            cursors_[bin] = {};
        }
        const Index begin = job_.old_start[first_bin];
        const Index end = old_end(last_bin - 1);
        for (Index block = begin / kBlockItems; block < groups_of(kBlockItems, end); ++block) {
            for (const Mover& mover : movers_of(block)) {
                if (mover.item >= begin && mover.item < end) --job_.start[mover.old_key];
            }
        }
        for_each_arrival(first_bin, last_bin, [&](const Mover& mover) {
            ++job_.start[mover.key];
            cursors_[mover.key][0] += static_cast<Index>(mover.old_key < mover.key);
        });
    }

    void fill(Index first_bin, Index last_bin) const {
        for (Index bin = first_bin; bin < last_bin; ++bin) {
            const Index arrivals_from_below = cursors_[bin][0];
            Index* out = job_.order + job_.start[bin] + arrivals_from_below;
            const Index end = old_end(bin);
            for (Index item = job_.old_start[bin]; item < end; item += kWidth) {
                const unsigned stayed = lane_bits(load_pack<kWidth>(job_.key + item) == bin);
                out = append_lanes(out, item, stayed & first_lanes(end - item));
            }
            cursors_[bin] = {job_.start[bin], static_cast<Index>(out - job_.order)};
        }
        for_each_arrival(first_bin, last_bin, [&](const Mover& mover) {
            job_.order[cursors_[mover.key][mover.old_key < mover.key ? 0 : 1]++] = mover.item;
        });
    }

private:
    [[nodiscard]] Index old_end(Index bin) const {
        return job_.old_start[std::min(bin + 1, job_.bins)];
    }

    [[nodiscard]] const std::vector<Mover>& movers_of(Index block) const {
        return mover_blocks_[block].movers;
    }

    /// Visits the movers bound for these bins, in their old order.
    template <class Visit>
    void for_each_arrival(Index first_bin, Index last_bin, Visit visit) const {
        for (Index block = 0; block < blocks_; ++block) {
            const MoverBlock& listed = mover_blocks_[block];
            if (listed.largest_key < first_bin || listed.least_key >= last_bin) continue;
            for (const Mover& mover : listed.movers) {
                if (mover.key >= first_bin && mover.key < last_bin) visit(mover);
            }
        }
    }

    Rebin job_;
    Index blocks_;
    MoverBlock* mover_blocks_;
    Vec<Index, 2>* cursors_;  ///< by bin: the next slots for arrivals from below and from above
};

void Cpu::reserve_rebin(Index items, Index bins) {
    const std::size_t blocks = groups_of(kBlockItems, items);
    if (mover_blocks_.size() < blocks) mover_blocks_.resize(blocks);
    cursors_.reserve(*this, static_cast<std::size_t>(bins) + 1);
}

void Cpu::rebin(const Rebin& job) {
    const Span bins(job.first_bin, job.bins + 1);
    reserve_rebin(job.items, job.bins - job.first_bin);
    const Rebinner rebinner(*this, job);
    parallel("find_movers", rebinner.blocks(), 1, [&](Index first, Index last) {
        for (Index block = first; block < last; ++block) rebinner.list_movers(block);
    });
    parallel("count_bins", bins.size(), kBinGrain, [&](Index first, Index last) {
        rebinner.count(bins.first + first, bins.first + last);
    });
    exclusive_scan(job.start + bins.first, bins.size());
    parallel("fill_bins", bins.size(), kBinGrain, [&](Index first, Index last) {
        rebinner.fill(bins.first + first, bins.first + last);
    });
    *job.kept = job.start[job.bins];
}

}  // namespace ejecta::exec
