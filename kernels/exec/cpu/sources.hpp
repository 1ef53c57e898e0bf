// Gathering by an order that is nearly the identity, as that of a re-bin is. On most processors
// the gather instructions are slower than any of the ways here.
#pragma once

#include <algorithm>
#include <bit>

#include "exec/cpu/lookahead.hpp"
#include "exec/math.hpp"

namespace ejecta::exec::cpu {

/// The items that a pack's lanes come from.
template <class Ints>
class Sources {
public:
    /// `items` has `count` entries, and `lanes` holds them.
    Sources(const Index* items, Index count, Ints lanes)
        : items_(items), count_(count), lanes_(lanes) {}

    /// Calls `each(fetch)`, which must call `fetch(array, values)` for every array wanted.
    template <class Each>
    void gather(Each each) const {
        if (any(lanes_ != items_[0] + lane_numbers<Ints>())) {
            gather_scattered(each);
            return;
        }
        each([&]<class P>(const auto* array, P& values) {
            values = convert<P>(load_pack<kWidth>(array + items_[0]));
        });
    }

private:
    static constexpr int kWidth = kWidthOf<Ints>;

#if defined(EJECTA_AVX512)
    /// Most lanes are picked from three aligned packs. The strays, which have come from another
    /// part of the array, are then fetched one by one.
    template <class Each>
    void gather_scattered(Each each) const {
        const Index first = std::max(usual_shift(items_, count_) - kWidth / 2 - 1, 0) & -kWidth;
        const Ints near = lanes_ - first;
        each([&]<class P>(const auto* array, P& values) { values = pick<P>(array + first, near); });
        const unsigned strays = lane_bits(near < 0 || near >= 3 * kWidth) & ((1U << count_) - 1);
        for (unsigned left = strays; left != 0; left &= left - 1) {
            const std::ptrdiff_t item = items_[std::countr_zero(left)];
            const unsigned lane = left & -left;
            each([&](const auto* array, auto& values) { put(values, lane, array[item]); });
        }
    }

    template <class P, class T>
    static P pick(const T* first, Ints near) {
        if constexpr (sizeof(T) == 4 && kWidth == 8) {
            const auto narrow = convert<Pack<Index, kWidth>>(near);
            const auto picked =
                permute(load_pack<16>(first), load_pack<16>(first + 16), join(narrow, narrow));
            return convert<P>(half_of<0>(picked));
        } else if constexpr (sizeof(T) * kWidth <= kPackBytes) {
            const auto part = [&](int n) {
                return convert<P>(load_pack<kWidth>(first + n * kWidth));
            };
            return near < 2 * kWidth ? permute(part(0), part(1), near) : permute(part(2), near);
        } else {
            const auto half = [&](auto narrow) {
                const auto wide = convert<Pack<std::int64_t>>(narrow);
                const auto pair = [&](int n) {
                    return permute(load_pack<8>(first + 16 * n), load_pack<8>(first + 16 * n + 8),
                                   wide);
                };
                return wide < 16 ? pair(0) : wide < 32 ? pair(1) : pair(2);
            };
            return convert<P>(join(half(half_of<0>(near)), half(half_of<1>(near))));
        }
    }

    template <class P, class T>
    static void put(P& values, unsigned lane, T value) {
        using Scalar = std::remove_cvref_t<decltype(values[0])>;
        if constexpr (sizeof(P) > kPackBytes) {
            auto low = half_of<0>(values);
            auto high = half_of<1>(values);
            put(low, lane & 0xFFU, value);
            put(high, lane >> 8U, value);
            values = join(low, high);
        } else if constexpr (std::is_same_v<Scalar, double>) {
            values = _mm512_mask_mov_pd(values, lane, _mm512_set1_pd(static_cast<double>(value)));
        } else if constexpr (std::is_same_v<Scalar, float>) {
            values = _mm512_mask_mov_ps(values, lane, _mm512_set1_ps(static_cast<float>(value)));
        } else {
            const auto bits = reinterpret_cast<__m512i>(values);
            values = reinterpret_cast<P>(sizeof(Scalar) == 8
                                             ? _mm512_mask_set1_epi64(bits, lane, value)
                                             : _mm512_mask_set1_epi32(bits, lane, value));
        }
    }
#else
    template <class Each>
    void gather_scattered(Each each) const {
        Vec<Index, kWidth> item;
        const Ints safe = lane_numbers<Ints>() < count_ ? lanes_ : splat<Ints>(items_[0]);
        store_pack(item.data(), convert<Pack<Index, kWidth>>(safe), kWidth);
        each([&]<class T, class P>(const T* array, P& values) {
            using Gathered = std::conditional_t<sizeof(T) == 1, Ints, Pack<T, kWidth>>;
            values =
                convert<P>(generate_pack<Gathered>([&](int lane) { return array[item[lane]]; }));
        });
    }
#endif

    const Index* items_;
    Index count_;
    Ints lanes_;
};

}  // namespace ejecta::exec::cpu
