// SIMD packs, as the compiler's own vector types: their operators read like those of numbers, so
// one formula serves a pack and a GPU thread. Only what the operators lack is added here.
#pragma once

#if defined(__SSE2__)
#include <immintrin.h>
#endif

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstring>
#include <type_traits>
#include <utility>

#include "exec/portable.hpp"

namespace ejecta {

#if defined(__AVX512BW__) && defined(__AVX512DQ__) && defined(__AVX512VL__)
#define EJECTA_AVX512
inline constexpr int kPackBytes = 64;
#elif defined(__AVX2__) && defined(__FMA__)
#define EJECTA_AVX2
inline constexpr int kPackBytes = 32;
#else
inline constexpr int kPackBytes = 16;
#endif

inline constexpr int kCacheLine = 64;

/// Into the second cache: the first is too small for all the arrays that a kernel walks.
inline void prefetch_line(const void* address) { __builtin_prefetch(address, 0, 2); }

template <class T, int Width>
struct PackType {
    // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
    typedef T Type __attribute__((vector_size(sizeof(T) * Width)));
    // NOLINTNEXTLINE(modernize-use-using)
    typedef T Unaligned __attribute__((vector_size(sizeof(T) * Width), aligned(1), may_alias));
};
template <class T, int Width = kPackBytes / static_cast<int>(sizeof(T))>
using Pack = typename PackType<T, Width>::Type;

template <class T>
concept IsPack = !std::is_class_v<T> && !std::is_pointer_v<T> && requires(T pack) {
    pack[0];
};

template <IsPack P>
inline constexpr int kWidthOf = sizeof(P) / sizeof(std::declval<P>()[0]);

/// The pack whose lane i is `lane_value(i)`.
template <class P, class F>
inline P generate_pack(F lane_value) {
    using Scalar = std::remove_cvref_t<decltype(std::declval<P>()[0])>;
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
        return P{static_cast<Scalar>(lane_value(Lane))...};
    }
    (std::make_integer_sequence<int, kWidthOf<P>>{});
}

template <class Ints>
inline Ints lane_numbers() {
    return generate_pack<Ints>([](int lane) { return lane; });
}

#if defined(EJECTA_AVX512)
// GCC would widen these by halves, or byte by byte.
inline Pack<double> widen(Pack<float, 8> x) { return _mm512_maskz_cvtps_pd(0xFF, x); }
inline Pack<std::int64_t> widen(Pack<Index, 8> x) {
    return reinterpret_cast<Pack<std::int64_t>>(
        _mm512_maskz_cvtepi32_epi64(0xFF, reinterpret_cast<__m256i>(x)));
}
inline Pack<std::int64_t> widen(Pack<std::uint8_t, 8> x) {
    const __m128i bytes = _mm_cvtsi64_si128(reinterpret_cast<std::int64_t>(x));
    return reinterpret_cast<Pack<std::int64_t>>(_mm512_maskz_cvtepu8_epi64(0xFF, bytes));
}
inline Pack<Index> widen(Pack<std::uint8_t, 16> x) {
    return reinterpret_cast<Pack<Index>>(
        _mm512_maskz_cvtepu8_epi32(0xFFFF, reinterpret_cast<__m128i>(x)));
}
#elif defined(EJECTA_AVX2)
inline Pack<double> widen(Pack<float, 4> x) { return _mm256_cvtps_pd(x); }
inline Pack<std::int64_t> widen(Pack<Index, 4> x) {
    return reinterpret_cast<Pack<std::int64_t>>(
        _mm256_cvtepi32_epi64(reinterpret_cast<__m128i>(x)));
}
inline Pack<std::int64_t> widen(Pack<std::uint8_t, 4> x) {
    return reinterpret_cast<Pack<std::int64_t>>(
        _mm256_cvtepu8_epi64(_mm_cvtsi32_si128(reinterpret_cast<int>(x))));
}
inline Pack<Index> widen(Pack<std::uint8_t, 8> x) {
    return reinterpret_cast<Pack<Index>>(
        _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(reinterpret_cast<std::int64_t>(x))));
}
#endif

template <class To, IsPack From>
inline To convert(From pack) {
    if constexpr (requires {
                      { widen(pack) } -> std::same_as<To>;
                  }) {
        return widen(pack);
#if defined(EJECTA_AVX512) && !defined(__OPTIMIZE__)
    } else if constexpr (sizeof(To) > sizeof(Pack<double>)) {
        To wide{};  // unoptimised, GCC 12 crashes on the conversion of a whole pack
        for (int lane = 0; lane < kWidthOf<To>; ++lane) wide[lane] = pack[lane];
        return wide;
#elif defined(EJECTA_AVX2)
    } else if constexpr (std::is_same_v<From, Pack<std::int64_t>> &&
                         (std::is_same_v<To, Pack<double>> || std::is_same_v<To, Pack<Index, 4>>)) {
        // AVX2 cannot convert wide integers, but these hold indices, which fit narrow ones.
        const auto halves = reinterpret_cast<Pack<Index>>(pack);
        const Pack<Index, 4> narrow = __builtin_shufflevector(halves, halves, 0, 2, 4, 6);
        if constexpr (std::is_same_v<To, Pack<double>>) {
            return _mm256_cvtepi32_pd(reinterpret_cast<__m128i>(narrow));
        } else {
            return narrow;
        }
    } else if constexpr (std::is_same_v<From, Pack<double>> &&
                         std::is_same_v<To, Pack<std::int64_t>>) {
        return widen(reinterpret_cast<Pack<Index, 4>>(_mm256_cvttpd_epi32(pack)));
#endif
    } else {
        return __builtin_convertvector(pack, To);
    }
}

/// Bit i is set if lane i of a comparison's result is true.
template <IsPack Mask>
inline unsigned lane_bits(Mask mask) {
    [[maybe_unused]] constexpr bool kWide = sizeof(mask[0]) == 8;
#if defined(EJECTA_AVX512)
    const auto bits = reinterpret_cast<__m512i>(mask);
    return kWide ? _mm512_movepi64_mask(bits) : _mm512_movepi32_mask(bits);
#elif defined(EJECTA_AVX2)
    return kWide ? _mm256_movemask_pd(reinterpret_cast<__m256d>(mask))
                 : _mm256_movemask_ps(reinterpret_cast<__m256>(mask));
#else
    unsigned bits = 0;
    for (int lane = 0; lane < kWidthOf<Mask>; ++lane) bits |= mask[lane] != 0 ? 1U << lane : 0;
    return bits;
#endif
}

template <IsPack Mask>
inline bool any(Mask mask) {
    return lane_bits(mask) != 0;
}

#if defined(EJECTA_AVX512)
// The masked forms, because GCC 12 warns falsely inside the plain ones.
inline Pack<double> sqrt(Pack<double> x) { return _mm512_maskz_sqrt_pd(0xFF, x); }
inline Pack<float> sqrt(Pack<float> x) { return _mm512_maskz_sqrt_ps(0xFFFF, x); }
inline Pack<double> floor(Pack<double> x) { return _mm512_floor_pd(x); }
inline Pack<float> floor(Pack<float> x) { return _mm512_floor_ps(x); }
#elif defined(EJECTA_AVX2)
inline Pack<double> sqrt(Pack<double> x) { return _mm256_sqrt_pd(x); }
inline Pack<float> sqrt(Pack<float> x) { return _mm256_sqrt_ps(x); }
inline Pack<double> floor(Pack<double> x) { return _mm256_floor_pd(x); }
inline Pack<float> floor(Pack<float> x) { return _mm256_floor_ps(x); }
#else
template <IsPack P>
inline P sqrt(P x) {
    return generate_pack<P>([&](int lane) { return std::sqrt(x[lane]); });
}
template <IsPack P>
inline P floor(P x) {
    return generate_pack<P>([&](int lane) { return std::floor(x[lane]); });
}
#endif

/// a * b + c, rounded the same way wherever it is called.
template <IsPack P>
inline P fma(P a, P b, P c) {
    [[maybe_unused]] constexpr bool kWide = sizeof(a[0]) == 8;
#if defined(EJECTA_AVX512)
    if constexpr (kWide) return _mm512_fmadd_pd(a, b, c);
    if constexpr (!kWide) return _mm512_fmadd_ps(a, b, c);
#elif defined(EJECTA_AVX2)
    if constexpr (kWide) return _mm256_fmadd_pd(a, b, c);
    if constexpr (!kWide) return _mm256_fmadd_ps(a, b, c);
#else
    return generate_pack<P>([&](int lane) { return std::fma(a[lane], b[lane], c[lane]); });
#endif
}

/// As `a > b ? a : b` and `a < b ? a : b`, which GCC makes two instructions of if one is constant.
#if defined(EJECTA_AVX512)
inline Pack<double> larger(Pack<double> a, Pack<double> b) {
    return _mm512_maskz_max_pd(0xFF, a, b);
}
inline Pack<float> larger(Pack<float> a, Pack<float> b) {
    return _mm512_maskz_max_ps(0xFFFF, a, b);
}
inline Pack<double> smaller(Pack<double> a, Pack<double> b) {
    return _mm512_maskz_min_pd(0xFF, a, b);
}
inline Pack<float> smaller(Pack<float> a, Pack<float> b) {
    return _mm512_maskz_min_ps(0xFFFF, a, b);
}
#elif defined(EJECTA_AVX2)
inline Pack<double> larger(Pack<double> a, Pack<double> b) { return _mm256_max_pd(a, b); }
inline Pack<float> larger(Pack<float> a, Pack<float> b) { return _mm256_max_ps(a, b); }
inline Pack<double> smaller(Pack<double> a, Pack<double> b) { return _mm256_min_pd(a, b); }
inline Pack<float> smaller(Pack<float> a, Pack<float> b) { return _mm256_min_ps(a, b); }
#endif

/// Division of indices, which are never negative. Doubles do it exactly, and SIMD integers cannot.
template <IsPack Ints>
inline Ints quotient(Ints dividend, Index divisor) {
#if defined(EJECTA_AVX512)
    using Narrow = Ints;
#else
    using Narrow = Pack<Index, kWidthOf<Ints>>;  // wide integers have no instruction to convert
#endif
    const auto real = convert<Pack<double, kWidthOf<Ints>>>(convert<Narrow>(dividend));
    return convert<Ints>(convert<Narrow>((real + 0.5) * (1.0 / divisor)));
}

/// The product of indices. Wide lanes hold no more than narrow ones, and need only half the work.
template <IsPack Ints>
inline Ints times(Ints factors, Index factor) {
    [[maybe_unused]] constexpr bool kWide = sizeof(factors[0]) == 8;
#if defined(EJECTA_AVX512)
    if constexpr (kWide) {
        return reinterpret_cast<Ints>(_mm512_maskz_mul_epi32(
            0xFF, reinterpret_cast<__m512i>(factors), _mm512_set1_epi32(factor)));
    }
#elif defined(EJECTA_AVX2)
    if constexpr (kWide) {
        return reinterpret_cast<Ints>(
            _mm256_mul_epi32(reinterpret_cast<__m256i>(factors), _mm256_set1_epi32(factor)));
    }
#endif
    return factors * factor;
}

/// Lane i of the result is lane `from[i]` of `pack`, modulo the width.
template <IsPack P, IsPack Ints>
inline P permute(P pack, Ints from) {
#if defined(__clang__)
    return generate_pack<P>([&](int lane) { return pack[from[lane] & (kWidthOf<P> - 1)]; });
#else
    return __builtin_shuffle(pack, from);
#endif
}

#if defined(EJECTA_AVX2)
/// AVX2 permutes only narrow lanes. Left to itself, GCC would derive their numbers anew each time.
inline Pack<double> permute(Pack<double> pack, Pack<std::int64_t> from) {
    const auto even = reinterpret_cast<Pack<Index>>(from + from);
    const Pack<Index> halves = __builtin_shufflevector(even, even, 0, 0, 2, 2, 4, 4, 6, 6) +
                               Pack<Index>{0, 1, 0, 1, 0, 1, 0, 1};
    return _mm256_castps_pd(
        _mm256_permutevar8x32_ps(_mm256_castpd_ps(pack), reinterpret_cast<__m256i>(halves)));
}
#endif

/// The same, from two packs laid end to end.
template <IsPack P, IsPack Ints>
inline P permute(P low, P high, Ints from) {
#if defined(__clang__)
    return (from & kWidthOf<P>) == 0 ? permute(low, from) : permute(high, from);
#else
    return __builtin_shuffle(low, high, from);
#endif
}

template <int Which, IsPack P>
inline auto half_of(P pack) {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
        return __builtin_shufflevector(pack, pack, (Which * kWidthOf<P> / 2 + Lane)...);
    }
    (std::make_integer_sequence<int, kWidthOf<P> / 2>{});
}

template <IsPack P>
inline auto join(P low, P high) {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
        return __builtin_shufflevector(low, high, Lane...);
    }
    (std::make_integer_sequence<int, 2 * kWidthOf<P>>{});
}

template <int Width, class T>
inline Pack<T, Width> load_pack(const T* from) {
    return *reinterpret_cast<const typename PackType<T, Width>::Unaligned*>(from);
}

/// See exec/math.hpp. Lanes that lie near the first take one load; spare lanes may hold anything.
template <int Count, class Real, IsPack Ints, IsPack P>
inline void look_up(const Real* tables, std::ptrdiff_t pitch, Index last, Ints index, P* found) {
    constexpr int kWidth = kWidthOf<P>;
    const auto first = index[0] - kWidth / 2;
    const Ints ahead = index - first;
    if (!any((ahead & -kWidth) != 0)) [[likely]] {
        EJECTA_UNROLL
        for (int n = 0; n < Count; ++n)
            found[n] = permute(load_pack<kWidth>(tables + n * pitch + first), ahead);
        return;
    }
    const Ints safe = index < 0 || index > last ? Ints{} : index;
    EJECTA_UNROLL
    for (int n = 0; n < Count; ++n)
        found[n] = generate_pack<P>([&](int lane) { return tables[n * pitch + safe[lane]]; });
}

/// Only a pack that is a whole cache line gains by passing the caches, which need not then read it.
template <class T>
constexpr bool can_stream(int width) {
    return kPackBytes == kCacheLine && sizeof(T) * width == kCacheLine;
}

/// `to` must begin a line. Call `finish_streams` before another thread reads it.
template <class T, IsPack P>
inline void stream_line([[maybe_unused]] T* to, [[maybe_unused]] P pack) {
#if defined(EJECTA_AVX512)
    _mm512_stream_si512(reinterpret_cast<__m512i*>(to), reinterpret_cast<__m512i>(pack));
#endif
}

inline void finish_streams() {
#if defined(EJECTA_AVX512)
    _mm_sfence();
#endif
}

/// Stores the first `count` lanes.
template <class T, IsPack P>
inline void store_pack(T* to, P pack, int count) {
    static_assert(sizeof(pack[0]) == sizeof(T));
#if defined(EJECTA_AVX512)
    const auto lanes = (1U << count) - 1;
    if constexpr (sizeof(P) == 64 && sizeof(T) == 8) {
        _mm512_mask_storeu_epi64(to, static_cast<__mmask8>(lanes), reinterpret_cast<__m512i>(pack));
        return;
    } else if constexpr (sizeof(P) == 64 && sizeof(T) == 4) {
        _mm512_mask_storeu_epi32(to, static_cast<__mmask16>(lanes),
                                 reinterpret_cast<__m512i>(pack));
        return;
    } else if constexpr (sizeof(P) == 128) {
        store_pack(to, half_of<0>(pack), std::min(count, 8));
        store_pack(to + 8, half_of<1>(pack), std::max(count - 8, 0));
        return;
    } else if constexpr (sizeof(P) == 32 && sizeof(T) == 4) {
        _mm256_mask_storeu_epi32(to, static_cast<__mmask8>(lanes), reinterpret_cast<__m256i>(pack));
        return;
    }
#endif
    if (__builtin_expect(count == kWidthOf<P>, 1)) {
        std::memcpy(to, &pack, sizeof pack);
    } else {
        // Volatile keeps this a short loop, not a call to memcpy that would spill every register.
        volatile T* target = to;
        for (int lane = 0; lane < count; ++lane) target[lane] = pack[lane];
    }
}

}  // namespace ejecta
