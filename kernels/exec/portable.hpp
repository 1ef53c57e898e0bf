// What a function needs in order to compile for both devices.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#ifdef __CUDACC__
#define EJECTA_HD __host__ __device__ __forceinline__
#define EJECTA_HD_OUTLINED __host__ __device__ __noinline__ inline
#define EJECTA_HD_BULKY EJECTA_HD
#define EJECTA_HD_FLAT EJECTA_HD
#else
#define EJECTA_HD inline
#define EJECTA_HD_OUTLINED inline
// Long formulas stay out of the CPU's flattened loops, where they would crowd the registers.
#define EJECTA_HD_BULKY [[gnu::noinline]]
// With all that it calls inlined, so that what goes unused is not loaded.
#define EJECTA_HD_FLAT [[gnu::flatten]] inline
#endif

// Small arrays stay in registers only if the loops over them are unrolled.
#if defined(__CUDA_ARCH__)
#define EJECTA_UNROLL _Pragma("unroll")
#elif defined(__CUDACC__)
#define EJECTA_UNROLL
#else
#define EJECTA_UNROLL _Pragma("GCC unroll 36")
#endif

namespace ejecta {

/// Indexes the particles or cells of one device.
using Index = std::int32_t;

/// A difference of indices that is added to a pointer: the type that is cheapest for that.
#ifdef __CUDA_ARCH__
using Distance = Index;
#else
using Distance = std::ptrdiff_t;
#endif

template <class T, int N>
using Vec = std::array<T, static_cast<std::size_t>(N)>;

/// Consecutive items, up to but not including `end`. A count stands for those from zero.
struct Span {
    Index first = 0;
    Index end = 0;

    constexpr Span(Index count = 0) : end(count) {}
    constexpr Span(Index from, Index to) : first(from), end(to) {}

    [[nodiscard]] constexpr Index size() const { return end - first; }
    [[nodiscard]] constexpr bool holds(Index item) const { return item >= first && item < end; }
};

constexpr int power(int base, int exponent) {
    int result = 1;
    for (int i = 0; i < exponent; ++i) result *= base;
    return result;
}

/// Digit `axis` of a node's number within a stencil of `base` nodes a side.
template <class Number>
EJECTA_HD constexpr Number digit(Number number, int base, int axis) {
    // No loop for the power: nvcc would not fold it, and stencils would end up on the stack.
    return number / (axis == 0 ? 1 : axis == 1 ? base : base * base) % base;
}

/// The number of groups of `size` that hold `count` items.
constexpr Index groups_of(Index size, Index count) {
    return count / size + (count % size == 0 ? 0 : 1);
}

}  // namespace ejecta
