// Arithmetic on small vectors, for scalar code.
#pragma once

#include "exec/math.hpp"

namespace ejecta {

using Vec2 = Vec<double, 2>;
using Vec3 = Vec<double, 3>;

template <std::size_t N>
EJECTA_HD std::array<double, N> operator+(std::array<double, N> a, const std::array<double, N>& b) {
    EJECTA_UNROLL
    for (std::size_t i = 0; i < N; ++i) a[i] += b[i];
    return a;
}

template <std::size_t N>
EJECTA_HD std::array<double, N> operator*(double factor, std::array<double, N> a) {
    EJECTA_UNROLL
    for (std::size_t i = 0; i < N; ++i) a[i] *= factor;
    return a;
}

template <std::size_t N>
EJECTA_HD std::array<double, N> operator-(const std::array<double, N>& a,
                                          const std::array<double, N>& b) {
    return a + -1.0 * b;
}

template <std::size_t N>
EJECTA_HD double norm(const std::array<double, N>& a) {
    return sqrt(dot(a, a));
}

EJECTA_HD double cross(const Vec2& a, const Vec2& b) { return a[0] * b[1] - a[1] * b[0]; }

EJECTA_HD Vec3 cross(const Vec3& a, const Vec3& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

}  // namespace ejecta
