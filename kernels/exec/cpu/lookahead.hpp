// Prefetching for kernels that walk more arrays than a processor follows by itself.
//
// While one tile of items is worked on, the next tile's cache lines are requested, array after
// array and spread through the arithmetic. Taking a line from each array in turn is much slower,
// and a burst of requests stalls the core.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "exec/cpu/pack.hpp"

namespace ejecta::exec::cpu {

/// How far `items[n]` usually is from n. A median, so that one stray item does not count.
inline Index usual_shift(const Index* items, Index count) {
    const Index low = items[0];
    const Index middle = items[count / 2] - count / 2;
    const Index high = items[count - 1] - (count - 1);
    return std::max(std::min(low, middle), std::min(std::max(low, middle), high));
}

/// The cache lines that a kernel streams through for this many items: none unless it says.
template <class Kernel>
constexpr int streamed_lines(int items) {
    if constexpr (requires { Kernel::kStreamedBytes; }) {
        return groups_of(kCacheLine, items * Kernel::kStreamedBytes);
    }
    return 0;
}

/// Lists the next `Tile` items' memory as `Runs` runs of `RunLines` cache lines.
template <Index Tile, int Runs, int RunLines>
class Lookahead {
public:
    /// The kernel's `name_streams` calls `gathered` for some arrays, then `in_order` for others.
    template <class Kernel>
    Lookahead([[maybe_unused]] const Kernel& kernel, const Index* order, int streaming_width = 0)
        : order_(order), streaming_width_(streaming_width) {
        address_.fill(reinterpret_cast<std::int64_t>(this));
        if constexpr (Runs > 0) {
            kernel.name_streams(*this);
            in_order(order);
        }
    }

    template <class T>
    void in_order(const T* array) {
        if (array != nullptr) list(array, sizeof(T));
    }

    /// One that the kernel writes with `stream`, which may need no line in the cache.
    template <class T>
    void streamed(const T* array) {
        if (!can_stream<T>(streaming_width_)) in_order(array);
    }

    template <class T>
    void gathered(const T* array) {
        in_order(array);
        gathered_runs_ = runs_;
    }

    /// Work is about to begin on these slots.
    void begin_tile(Index first, Index count) {
        constexpr Index kSlack = 16;  // for items that come from a little ahead
        const Index source = usual_shift(order_ + first, count) + count + kSlack;
        const Index source_change = source - std::exchange(source_, source);
        const Index slot_change = first + count - std::exchange(slot_, first + count);
        for (int n = 0; n < Runs; n += kWidth) {
            const auto run = n + lane_numbers<Addresses>();
            const Addresses size = load_pack<kWidth>(&item_size_[n]);
            const Addresses change =
                run < gathered_runs_ ? times(size, source_change) : times(size, slot_change);
            store_pack(&address_[n], load_pack<kWidth>(&address_[n]) + change, kWidth);
        }
    }

    [[nodiscard]] const std::int64_t* runs() const { return address_.data(); }

private:
    using Addresses = Pack<std::int64_t>;
    static constexpr int kWidth = kWidthOf<Addresses>;
    static_assert(Runs % kWidth == 0);

    [[gnu::noinline]] void list(const void* array, Index item_size) {
        for (Index byte = 0; byte < Tile * item_size && runs_ < Runs;
             byte += RunLines * kCacheLine) {
            address_[runs_] = reinterpret_cast<std::int64_t>(array) + byte;
            item_size_[runs_++] = item_size;
        }
    }

    const Index* order_;
    int streaming_width_;  ///< zero if it does not
    alignas(kPackBytes) Vec<std::int64_t, Runs> address_;
    alignas(kPackBytes) Vec<std::int64_t, Runs> item_size_{};
    int runs_ = 0;
    int gathered_runs_ = 0;
    Index source_ = 0;
    Index slot_ = 0;
};

/// Requests lines `first` to `last`, counting through the runs.
template <int RunLines>
void request_lines(const std::int64_t* runs, int first, int last) {
    EJECTA_UNROLL
    for (int n = first; n < last; ++n) {
        const std::int64_t address = runs[n / RunLines] + n % RunLines * kCacheLine;
        // NOLINTNEXTLINE(performance-no-int-to-ptr): it may point past its array
        prefetch_line(reinterpret_cast<const void*>(address));
    }
}

}  // namespace ejecta::exec::cpu
