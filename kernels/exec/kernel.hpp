// The shapes of kernel. A kernel is a struct of pointers and constants with a `kName`, used for
// its timer and its errors. Each device supplies a loop for each shape (see exec/backend.hpp):
//
//   for_each          kernel(index)             plain scalar code
//   for_each_lane     kernel(lanes)             lane values; consecutive items
//   for_each_node     kernel(lanes, at)         lane values along x; `at` is the first lane's place
//   sum               kernel(index)             returns Vec<double, N>, added in a fixed tree
//   segmented_sum     kernel.stage / .add       sums over the particles of each bin, in order
//   RowSums           kernel(row, item)         returns Vec<double, N>; see exec/row_sums.hpp
//   for_each_tile     kernel(team, tile)        many sweeps in fast memory; see exec/tiles.hpp
//
// `lanes` is exec::OneLane on the GPU and exec::PackLanes on the CPU. They have the same members.
//
// A kernel that gathers many arrays through its `order` can have them prefetched on the CPU. It
// gives their bytes for one item as `kStreamedBytes`, and lists them in `name_streams(streams)`.
#pragma once

#include <bit>
#include <type_traits>

#include "exec/portable.hpp"

// Declares, inside its struct, a kernel that a run spends its time in. It leaves a symbol by which
// tools/profiling/machine_code.py finds it, and the tests then require full SIMD width and no
// spills.
#define EJECTA_HOT_KERNEL [[gnu::used]] static constexpr bool kHot = true

namespace ejecta::exec {

/// What lane kernels report. A maximum and counts do not depend on the order of the reports.
struct Tally {
    static constexpr int kEvents = 12;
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

/// Raises an Index or a Word that many threads may raise at once, in any order.
template <class Integer>
EJECTA_HD void raise_atomically(Integer* target, std::type_identity_t<Integer> value) {
#ifdef __CUDA_ARCH__
    atomicMax(target, value);
#else
    Integer seen = __atomic_load_n(target, __ATOMIC_RELAXED);
    while (seen < value && !__atomic_compare_exchange_n(target, &seen, value, true,
                                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
#endif
}

/// For a kernel that has no lanes to report through. It ignores NaN.
template <class Real>
EJECTA_HD void raise_peak(Tally* tally, Real value) {
    if (value > 0)
        raise_atomically(&tally->peak_bits, std::bit_cast<Tally::Word>(static_cast<double>(value)));
}

EJECTA_HD void count_atomically(Tally::Word* counter) {
#ifdef __CUDA_ARCH__
    atomicAdd(counter, Tally::Word{1});
#else
    __atomic_fetch_add(counter, 1, __ATOMIC_RELAXED);
#endif
}

/// The next place in a list that many threads add to, in any order.
EJECTA_HD Index take_place(Index* length) {
#ifdef __CUDA_ARCH__
    return atomicAdd(length, 1);
#else
    return __atomic_fetch_add(length, 1, __ATOMIC_RELAXED);
#endif
}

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
