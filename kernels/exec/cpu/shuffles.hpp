// Rearranging packs, where the quickest way depends on the instruction set.
#pragma once

#include "exec/cpu/pack.hpp"

namespace ejecta::exec {

inline constexpr int kQuad = 4;  ///< the lanes that one node's sums have

/// Lane i of the result is lane `From(i)` of two packs laid end to end.
template <int Width, auto From, IsPack P>
inline auto shuffle(P low, P high) {
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
        return __builtin_shufflevector(low, high, From(Lane)...);
    }
    (std::make_integer_sequence<int, Width>{});
}

/// Takes `Run` lanes from each pack in turn, within each block of `Block` lanes. The two results
/// have the blocks' lower and upper halves.
template <int Run, int Block, IsPack P>
inline Vec<P, 2> zip(P one, P other) {
    constexpr int kWidth = kWidthOf<P>;
    constexpr auto kLower = [](int lane) {
        const int in_block = lane % Block;
        return lane - in_block + in_block / (2 * Run) * Run + lane % Run + lane / Run % 2 * kWidth;
    };
    return [&]<int... Lane>(std::integer_sequence<int, Lane...>) {
        return Vec<P, 2>{__builtin_shufflevector(one, other, kLower(Lane)...),
                         __builtin_shufflevector(one, other, (kLower(Lane) + Block / 2)...)};
    }
    (std::make_integer_sequence<int, kWidth>{});
}

/// The first lanes of the four packs, then their second lanes, and so on.
template <IsPack P>
inline Vec<P, kQuad> interleave(const Vec<P, kQuad>& packs) {
    constexpr int kWidth = kWidthOf<P>;
    if constexpr (sizeof(P) == 32) {  // AVX2 is slow to cross the middle of a pack
        constexpr int kHalf = kWidth / 2;
        const auto first = zip<1, kHalf>(packs[0], packs[1]);
        const auto second = zip<1, kHalf>(packs[2], packs[3]);
        const auto cross = [&](int n) {
            if constexpr (kWidth == kQuad) {
                return zip<kHalf, kWidth>(first[n], second[n]);
            } else {
                const auto quads = zip<2, kHalf>(first[n], second[n]);
                return zip<kHalf, kWidth>(quads[0], quads[1]);
            }
        };
        return {cross(0)[0], cross(1)[0], cross(0)[1], cross(1)[1]};
    } else {
        const auto even = zip<1, kWidth>(packs[0], packs[2]);
        const auto odd = zip<1, kWidth>(packs[1], packs[3]);
        const auto lower = zip<1, kWidth>(even[0], odd[0]);
        const auto upper = zip<1, kWidth>(even[1], odd[1]);
        return {lower[0], lower[1], upper[0], upper[1]};
    }
}

/// The same quad, as often as the pack holds it.
template <IsPack P, class Real>
inline P repeat_quad(const Real* quad) {
#if defined(EJECTA_AVX512)
    if constexpr (sizeof(P) == 64 && sizeof(Real) == 8)
        return _mm512_maskz_broadcast_f64x4(0xFF, load_pack<kQuad>(quad));
    if constexpr (sizeof(P) == 64 && sizeof(Real) == 4)
        return _mm512_maskz_broadcast_f32x4(0xFFFF, load_pack<kQuad>(quad));
#endif
#if defined(EJECTA_AVX512) || defined(EJECTA_AVX2)
    if constexpr (sizeof(P) == 32 && sizeof(Real) == 4)
        return _mm256_broadcast_ps(reinterpret_cast<const __m128*>(quad));
#endif
    if constexpr (kWidthOf<P> == kQuad) return load_pack<kQuad>(quad);
    return generate_pack<P>([&](int lane) { return quad[lane % kQuad]; });
}

// Lane i of `pick_from_window` is `first[cell[i] + along_x]`, for cells under kWindowCells.
#if defined(EJECTA_AVX512)
/// A pack holds the neighbours along x too, so that one load serves a row of a stencil.
template <class Real>
inline constexpr int kWindowCells = kWidthOf<Pack<Real>> - 2;

template <class Real, IsPack Ints>
inline Pack<Real> pick_from_window(const Real* first, Ints cell, int along_x) {
    return permute(load_pack<kWidthOf<Ints>>(first - 1), cell + (1 + along_x));
}
#else
/// Half a pack of AVX2, so that no lane crosses its middle.
template <class Real>
inline constexpr int kWindowCells = 16 / sizeof(Real);

template <class Real, IsPack Ints>
inline Pack<Real> pick_from_window(const Real* first, Ints cell, int along_x) {
#if defined(EJECTA_AVX2)
    if constexpr (sizeof(Real) == 8) {
        return _mm256_permutevar_pd(
            _mm256_broadcast_pd(reinterpret_cast<const __m128d*>(first + along_x)),
            reinterpret_cast<__m256i>(cell + cell));
    } else {
        return _mm256_permutevar_ps(repeat_quad<Pack<Real>>(first + along_x),
                                    reinterpret_cast<__m256i>(cell));
    }
#else
    return permute(load_pack<kWidthOf<Ints>>(first + along_x), cell);
#endif
}
#endif

}  // namespace ejecta::exec
