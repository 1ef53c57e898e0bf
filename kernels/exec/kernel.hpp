// The shapes of kernel. A kernel is a struct of pointers and constants with a `kName`, used for
// its timer and its errors. Each device supplies a loop for each shape (see exec/backend.hpp):
//
//   for_each          kernel(index)             plain scalar code
//   for_each_lane     kernel(lanes)             lane values; consecutive items
//   for_each_node     kernel(lanes, at)         lane values along x; `at` is the first lane's place
//   sum               kernel(index)             returns Vec<double, N>, added in a fixed tree
//   segmented_sum     kernel.stage / .add       sums over the particles of each bin, in order
//   sum_on_tiles      kernel.stage              sums at the nodes round a tile: cell_tiles.hpp
//   RowSums           kernel(row, item)         returns Vec<double, N>: row_sums.hpp
//   for_each_tile     kernel(team, tile)        many sweeps in fast memory: tiles.hpp
//
// `lanes` is exec::OneLane on the GPU and exec::PackLanes on the CPU. They have the same members.
//
// Given Live items, a loop learns their number on the device, so the host need not wait for it.
//
// A kernel that gathers many arrays through its `order` can have them prefetched on the CPU. It
// gives their bytes for one item as `kStreamedBytes`, and lists them in `name_streams(streams)`.
#pragma once

#include <bit>

#include "exec/atomics.hpp"

// Declares, inside its struct, a kernel that a run spends its time in. It leaves a symbol by which
// tools/profiling/machine_code.py finds it, and the tests then require full SIMD width and no
// spills.
#define EJECTA_HOT_KERNEL [[gnu::used]] static constexpr bool kHot = true

namespace ejecta::exec {

inline constexpr Index kStreamAlignment = 16;  ///< the items of the widest pack

/// What lane kernels report. A maximum and counts do not depend on the order of the reports.
struct Tally {
    static constexpr int kEvents = 13;
    using Word = unsigned long long;  // the type that CUDA's atomics take

    /// The bits of the largest value reported. Doubles that are not negative sort as their bits.
    Word peak_bits = 0;
    Vec<Word, kEvents> events{};

    [[nodiscard]] constexpr double peak() const { return std::bit_cast<double>(peak_bits); }
};

/// A kernel that calls `lanes.report_peak` or `lanes.report_event` says where the reports go.
template <class Kernel>
concept Reports = requires(const Kernel& kernel) {
    kernel.tally->peak_bits;
};

/// For a kernel that has no lanes to report through. It ignores NaN.
template <class Real>
EJECTA_HD void raise_peak(Tally* tally, Real value) {
    if (value > 0)
        raise_atomically(&tally->peak_bits, std::bit_cast<Tally::Word>(static_cast<double>(value)));
}

/// Items that only the device knows.
struct Live {
    const Span* span;
    Span most;  ///< the host's bound, to which `span` is cut

    [[nodiscard]] constexpr Span now() const {
        const Index first = span->first > most.first ? span->first : most.first;
        const Index end = span->end < most.end ? span->end : most.end;
        return {first, end > first ? end : first};
    }
};

/// A box of nodes in an array whose first axis is contiguous.
template <int D>
struct NodeBox {
    Vec<Index, D> first;
    Vec<Index, D> extent;
    Vec<Index, D> stride;

    [[nodiscard]] constexpr Index size() const {
        Index nodes = 1;
        for (int a = 0; a < D; ++a) nodes *= extent[a];
        return nodes;
    }

    [[nodiscard]] constexpr bool holds(const Vec<Index, D>& at) const {
        for (int a = 0; a < D; ++a) {
            if (at[a] < first[a] || at[a] >= first[a] + extent[a]) return false;
        }
        return true;
    }

    /// The coordinates of the box's n-th node.
    [[nodiscard]] constexpr Vec<Index, D> place(Index n) const {
        Vec<Index, D> at{};
        for (int a = 0; a < D - 1; ++a) {
            at[a] = first[a] + n % extent[a];
            n /= extent[a];
        }
        at[D - 1] = first[D - 1] + n;
        return at;
    }

    [[nodiscard]] constexpr Index index(const Vec<Index, D>& at) const {
        Index node = at[0];
        for (int a = 1; a < D; ++a) node += at[a] * stride[a];
        return node;
    }
};

/// Items listed bin by bin: slots start[b] to start[b + 1] hold the items whose key is b.
struct Segments {
    const Index* key;    ///< by item
    const Index* order;  ///< the item in each slot
    const Index* start;
    Index bins;
    Index most_slots;     ///< the host's bound on start[bins], which only the device knows
    Index first_bin = 0;  ///< those below it are not stored
};

/// A sum with about twice the digits of a double, so that once rounded it seldom shows the order of
/// its terms.
struct WideSum {
    double high = 0;
    double low = 0;

    constexpr void add(double term) {
        const double sum = high + term;
        const double added = sum - high;
        low += (high - (sum - added)) + (term - added);
        high = sum;
    }

    constexpr void add(const WideSum& other) {
        add(other.high);
        low += other.low;
    }

    [[nodiscard]] constexpr double value() const { return high + low; }
};

}  // namespace ejecta::exec
