// Arithmetic on "lane values": one number in a GPU thread, a SIMD pack of numbers on the CPU.
// Formulas are templates over the value type. They choose with `?:`, which works lane by lane,
// and may skip dear work with `if (any(...))`.
#pragma once

#include <cmath>
#include <concepts>
#include <type_traits>
#include <utility>

#include "exec/portable.hpp"
#ifndef __CUDACC__
#include "exec/cpu/elementary.hpp"
#endif

namespace ejecta {

using std::exp;
using std::floor;
using std::fma;
using std::log;
using std::sqrt;

template <class T>
struct LaneTraits {
    using Scalar = T;
};
template <class T>
    requires requires(T pack) { pack[0]; }
struct LaneTraits<T> {
    using Scalar = std::remove_cvref_t<decltype(std::declval<T>()[0])>;
};
template <class T>
using ScalarOf = typename LaneTraits<T>::Scalar;

/// A hint that a CPU will soon read this. The address need not be valid.
EJECTA_HD void prefetch([[maybe_unused]] const void* address) {
#ifndef __CUDACC__
    prefetch_line(address);
#endif
}

EJECTA_HD bool any(bool condition) { return condition; }

template <class To, class From>
    requires std::is_arithmetic_v<From> EJECTA_HD To convert(From value) {
        return static_cast<To>(value);
    }

EJECTA_HD Index quotient(Index dividend, Index divisor) { return dividend / divisor; }
EJECTA_HD Index times(Index a, Index b) { return a * b; }
EJECTA_HD bool has_bit(unsigned bits, int n) { return ((bits >> n) & 1) != 0; }

/// Entry `index`, from 0 to `last`, of `Count` tables that lie `pitch` apart. Packs read up to half
/// their width beyond either end.
template <int Count, class Real>
EJECTA_HD void look_up(const Real* tables, Index pitch, Index /*last*/, Index index, Real* found) {
    EJECTA_UNROLL
    for (int n = 0; n < Count; ++n) found[n] = tables[n * pitch + index];
}

/// The same number in every lane.
template <class T, class Number>
EJECTA_HD T splat(Number value) {
    return static_cast<ScalarOf<T>>(value) - T{};
}

/// Minus zero, which the compiler need not add to the first term.
template <class T>
EJECTA_HD T empty_sum() {
    return -T{};
}

template <int N, class T>
EJECTA_HD Vec<T, N> filled(T value) {
    Vec<T, N> all;
    EJECTA_UNROLL
    for (int n = 0; n < N; ++n) all[n] = value;
    return all;
}

/// If either is NaN, `min` and `max` give their second argument.
template <class A, class B>
EJECTA_HD auto min(A a, B b) {
#if defined(EJECTA_AVX512) || defined(EJECTA_AVX2)
    using T = decltype(a + b);
    if constexpr (IsPack<T> && std::is_floating_point_v<ScalarOf<T>>)
        return smaller(T(a - T{}), T(b - T{}));
#endif
    return a < b ? a : b;
}

template <class A, class B>
EJECTA_HD auto max(A a, B b) {
#if defined(EJECTA_AVX512) || defined(EJECTA_AVX2)
    using T = decltype(a + b);
    if constexpr (IsPack<T> && std::is_floating_point_v<ScalarOf<T>>)
        return larger(T(a - T{}), T(b - T{}));
#endif
    return a > b ? a : b;
}

/// Gives `low` for NaN, so that the result is always safe to turn into an index.
template <class T, class Low, class High>
EJECTA_HD T clamp(T value, Low low, High high) {
    return min(max(value, low), high);
}

template <class T>
EJECTA_HD T square(T value) {
    return value * value;
}

template <class T>
EJECTA_HD T magnitude(T value) {
    return max(value, -value);
}

/// exp(x) - 1, to single precision however small x is.
template <class T>
EJECTA_HD T exp_minus_one(T x) {
    using Real = ScalarOf<T>;
    T series = splat<T>(1);
    EJECTA_UNROLL
    for (int n = 7; n > 1; --n) series = 1 + x * (1 / static_cast<Real>(n)) * series;
    const auto is_small = magnitude(x) < static_cast<Real>(0.35);
    return is_small ? x * series : (any(!is_small) ? exp(x) - 1 : x);
}

/// log(1 + x), however small x is. The second term gives back what the sum has lost.
template <class T>
EJECTA_HD T log_one_plus(T x) {
    const T sum = 1 + x;
    return log(sum) + (x - (sum - 1)) / sum;
}

/// For what only scalar code can do, such as a search: `function` maps some numbers to two.
template <class T, class Function, class... More>
EJECTA_HD Vec<T, 2> lane_by_lane(Function function, T first, More... more) {
    if constexpr (std::is_arithmetic_v<T>) {
        return function(first, more...);
    } else {
        Vec<T, 2> result{};
        for (std::size_t lane = 0; lane < sizeof(T) / sizeof(ScalarOf<T>); ++lane) {
            const auto own = function(first[lane], more[lane]...);
            result[0][lane] = own[0];
            result[1][lane] = own[1];
        }
        return result;
    }
}

/// Zero for a finite number and NaN for any other: added to a speed, it stops a spoiled run.
template <class T>
EJECTA_HD T nan_unless_finite(T value) {
    return value * 0;
}

/// a / b where b is positive, and zero elsewhere.
template <class T>
EJECTA_HD T ratio_or_zero(T a, T b) {
    return b > 0 ? a / b : T{};
}

/// `?:` for each component.
template <class Mask, class T, std::size_t N>
EJECTA_HD std::array<T, N> where(Mask chosen, const std::array<T, N>& a, std::array<T, N> b) {
    EJECTA_UNROLL
    for (std::size_t i = 0; i < N; ++i) b[i] = chosen ? a[i] : b[i];
    return b;
}

template <class A, class B, std::size_t N>
EJECTA_HD auto dot(const std::array<A, N>& a, const std::array<B, N>& b) {
    auto sum = a[0] * b[0];
    EJECTA_UNROLL
    for (std::size_t i = 1; i < N; ++i) sum += a[i] * b[i];
    return sum;
}

template <class T, std::size_t N>
EJECTA_HD T norm(const std::array<T, N>& vector) {
    return sqrt(dot(vector, vector));
}

template <class T, std::size_t N>
EJECTA_HD std::array<T, N> unit_or_zero(std::array<T, N> vector) {
    const T size = norm(vector);
    EJECTA_UNROLL
    for (T& component : vector) component = ratio_or_zero(component, size);
    return vector;
}

}  // namespace ejecta
