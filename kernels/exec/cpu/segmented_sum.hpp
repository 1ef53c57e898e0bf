// Sums over each bin's items on the CPU. Terms are staged with SIMD across items, then added item
// by item with SIMD across the bin's nodes. exec/cuda/segmented_sum.cuh states the contract.
#pragma once

#include <algorithm>

#include "exec/cpu/loops.hpp"

namespace ejecta::exec {
namespace cpu {

template <class Real, class Kernel>
class SegmentedSum {
public:
    SegmentedSum(const Kernel& kernel, const Segments& segments, Real* out)
        : kernel_(kernel), segments_(segments), out_(out), lookahead_(kernel, segments.order) {}

    /// Sums the bins that begin in these slots.
    [[gnu::flatten, gnu::noinline]] void run(Index begin, Index end) {
        const Index* start = segments_.start;
        const auto first_bin_from = [&](Index slot) {
            return static_cast<Index>(
                std::lower_bound(start + segments_.first_bin, start + segments_.bins, slot) -
                start);
        };
        Index bin = first_bin_from(begin);
        const Index last_slot = start[first_bin_from(end)];
        for (Index slot = start[bin]; slot < last_slot;) {
            const Index staged = std::min(last_slot - slot, kTile - slot % kWidth);
            stage(slot, staged);
            if constexpr (kLinesPerSlot > 0) lookahead_.begin_tile(slot, staged);
            while (start[bin + 1] <= slot) ++bin;
            if constexpr (Kernel::kFixedNodes) {
                add(0, bin, slot, slot + staged);
            } else {
                for (int node = 0; node < kernel_.nodes(); node += kPacks * kWidth) {
                    add(node, bin, slot, slot + staged);
                }
            }
            slot += staged;
        }
    }

private:
    using Lanes = PackLanes<Real>;
    using Reals = typename Lanes::Reals;
    using Sums = Vec<Reals, Kernel::kSums>;
    static constexpr int kWidth = Lanes::kWidth;
    static constexpr int kPacks = groups_of(kWidth, Kernel::kNodes);
    static constexpr Index kTile = 128;  // small enough for the terms to stay in the first cache
    static constexpr int kLinesPerSlot = streamed_lines<Kernel>(1);

    void stage(Index first_slot, Index count) {
        const Kernel kernel = kernel_;
        Lanes lanes;
        for (Index done = 0; done < count; done += kWidth) {
            lanes.move_to(first_slot + done, std::min(count - done, kWidth));
            const auto terms = kernel.stage(lanes, lanes.sources(segments_.order));
            EJECTA_UNROLL
            for (int k = 0; k < Kernel::kTerms; ++k) store_pack(&terms_[k][done], terms[k], kWidth);
        }
    }

    void add(int first_node, Index bin, Index first_slot, Index last_slot) {
        const int nodes = kernel_.nodes();
        Vec<typename Kernel::template Node<Reals>, kPacks> node_packs;
        EJECTA_UNROLL
        for (int p = 0; p < kPacks; ++p) {
            node_packs[p] =
                kernel_.template node<Reals>(first_node + p * kWidth + Lanes::lane_numbers());
        }
        for (Index slot = first_slot; slot < last_slot; ++bin) {
            const Index bin_end = std::min(segments_.start[bin + 1], last_slot);
            if (bin_end == slot) continue;
            Real* record = out_ + std::ptrdiff_t{bin} * nodes * Kernel::kSums + first_node;
            Vec<Sums, kPacks> sums{};
            if (segments_.start[bin] < slot) {
                for_each_sum([&](int p, int k) {
                    sums[p][k] = load_pack<kWidth>(record + k * nodes + p * kWidth);
                });
            }
            for (std::ptrdiff_t n = slot - first_slot; n < bin_end - first_slot; ++n) {
                if constexpr (kLinesPerSlot > 0)
                    request_lines<kLinesPerSlot>(lookahead_.runs() + n, 0, kLinesPerSlot);
                Vec<Real, Kernel::kTerms> terms;
                EJECTA_UNROLL
                for (int k = 0; k < Kernel::kTerms; ++k) terms[k] = terms_[k][n];
                EJECTA_UNROLL
                for (int p = 0; p < kPacks; ++p) Kernel::add(terms, node_packs[p], sums[p]);
            }
            slot = bin_end;
            for_each_sum([&](int p, int k) {
                const int count = std::clamp(nodes - first_node - p * kWidth, 0, kWidth);
                store_pack(record + k * nodes + p * kWidth, sums[p][k], count);
            });
        }
    }

    template <class Visit>
    static void for_each_sum(Visit visit) {
        EJECTA_UNROLL
        for (int p = 0; p < kPacks; ++p) {
            EJECTA_UNROLL
            for (int k = 0; k < Kernel::kSums; ++k) visit(p, k);
        }
    }

    Kernel kernel_;
    Segments segments_;
    Real* out_;
    Lookahead<kTile, kLinesPerSlot == 0 ? 0 : kTile, kLinesPerSlot> lookahead_;
    alignas(kPackBytes) Vec<Vec<Real, kTile>, Kernel::kTerms> terms_;
};

}  // namespace cpu

template <class Real, class Kernel>
void segmented_sum(Cpu& device, const Segments& segments, const Kernel& kernel, Real* out) {
    device.parallel(Kernel::kName, segments.start[segments.bins], cpu::kGrain,
                    [&](Index begin, Index end) {
                        cpu::SegmentedSum<Real, Kernel>(kernel, segments, out).run(begin, end);
                    });
}

}  // namespace ejecta::exec
