// SIMD packs, as the compiler's own vector types: their operators read like those of numbers, so
// one formula serves a pack and a GPU thread. Only what the operators lack is added here.
#pragma once

#if defined(__SSE2__)
#include <immintrin.h>
#endif

#include <cmath>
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

template <class T, int Width>
struct PackType {
    // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from a dependent alias
    typedef T Type __attribute__((vector_size(sizeof(T) * Width)));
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

template <class To, IsPack From>
inline To convert(From pack) {
    if constexpr (sizeof(pack[0]) == 1 && sizeof(To) > sizeof(From)) {
        // Lane by lane, GCC finds the one widening instruction; with the builtin it does not.
        return generate_pack<To>([&](int lane) { return pack[lane]; });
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

// Out of line: they are rare, and inlining their calls would crowd the hot loops.
template <IsPack P>
[[gnu::noinline]] P exp(P x) {
    return generate_pack<P>([&](int lane) { return std::exp(x[lane]); });
}
template <IsPack P>
[[gnu::noinline]] P log(P x) {
    return generate_pack<P>([&](int lane) { return std::log(x[lane]); });
}

/// Division of indices, which are never negative. Doubles do it exactly, and SIMD integers cannot.
template <IsPack Ints>
inline Ints quotient(Ints dividend, Index divisor) {
    using Narrow = Pack<Index, kWidthOf<Ints>>;
    const auto real = convert<Pack<double, kWidthOf<Ints>>>(convert<Narrow>(dividend));
    return convert<Ints>(convert<Narrow>((real + 0.5) * (1.0 / divisor)));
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

template <int Width, class T>
inline Pack<T, Width> load_pack(const T* from) {
    Pack<T, Width> pack;
    std::memcpy(&pack, from, sizeof pack);
    return pack;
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
