// A symmetric tensor with no trace, such as the deviatoric stress. It has three dimensions on any
// grid: the axes that the grid lacks are the hoops, or the straight ones of plane strain.
#pragma once

#include "exec/trigonometry.hpp"

namespace ejecta {

/// The first two entries of the diagonal, and then the shears between the grid's axes.
template <int D>
inline constexpr int kDeviatorEntries = 2 + (D - 1) * D / 2;

template <class T, int D>
using Deviator = Vec<T, kDeviatorEntries<D>>;

/// For a and b that differ.
EJECTA_HD constexpr int shear_entry(int a, int b) { return 1 + a + b; }

template <class T, std::size_t N>
EJECTA_HD T deviator_at(const std::array<T, N>& s, int a, int b) {
    return a != b ? s[shear_entry(a, b)] : a < 2 ? s[a] : -s[0] - s[1];
}

/// The sum over all nine products.
template <class T, std::size_t N>
EJECTA_HD T contraction(const std::array<T, N>& one, const std::array<T, N>& other) {
    T sum = (one[0] + one[1]) * (other[0] + other[1]);
    EJECTA_UNROLL
    for (std::size_t n = 0; n < N; ++n) sum += one[n] * other[n] * ScalarOf<T>(n < 2 ? 1 : 2);
    return sum;
}

/// Von Mises's: the tension in a bar that is as near to yielding.
template <class T, std::size_t N>
EJECTA_HD T equivalent_stress(const std::array<T, N>& stress) {
    return sqrt(ScalarOf<T>{1.5} * contraction(stress, stress));
}

/// Its greatest principal value, by Lode's angle.
template <class Real, std::size_t N>
EJECTA_HD Real greatest_principal(const std::array<Real, N>& stress) {
    const Real radius = equivalent_stress(stress) * 2 / 3;
    if (!(radius > 0)) return 0;
    Vec<Real, 5> s{};  // scaled, since its cube may be out of range
    EJECTA_UNROLL
    for (std::size_t n = 0; n < N; ++n) s[n] = stress[n] / radius;
    const Real third = -s[0] - s[1];
    const Real determinant = s[0] * s[1] * third + 2 * s[2] * s[3] * s[4] - third * square(s[2]) -
                             s[1] * square(s[3]) - s[0] * square(s[4]);
    return radius * sine_or_cosine<true>(std::acos(clamp(4 * determinant, Real{-1}, Real{1})) / 3);
}

/// What a tensor gains as it turns with `spin`, the antisymmetric part of the displacement's
/// gradient, [a * D + b]. Cayley's transform makes that an exact rotation, I + `turn`.
template <int D, class T>
EJECTA_HD Deviator<T, D> change_by_rotation(const Deviator<T, D>& s, const Vec<T, D * D>& spin) {
    Deviator<T, D> change{};
    if constexpr (D > 1) {
        const auto product = [](auto left, auto right, int a, int b) {
            T sum = empty_sum<T>();
            EJECTA_UNROLL
            for (int k = 0; k < D; ++k) sum += left(a, k) * right(k, b);
            return sum;
        };
        const auto spin_at = [&](int a, int b) { return spin[a * D + b]; };
        const auto s_at = [&](int a, int b) { return deviator_at(s, a, b); };
        const T scale = 1 / (1 + dot(spin, spin) / 8);
        Vec<T, D * D> turn;
        EJECTA_UNROLL
        for (int n = 0; n < D * D; ++n)
            turn[n] = scale * (spin[n] + product(spin_at, spin_at, n / D, n % D) / 2);
        Vec<T, D * D> turned;
        EJECTA_UNROLL
        for (int n = 0; n < D * D; ++n)
            turned[n] = product([&](int a, int k) { return turn[a * D + k]; }, s_at, n / D, n % D);
        EJECTA_UNROLL
        for (int n = 0; n < D * D; ++n) {
            const int a = n / D;
            const int b = n % D;
            if (a > b || a == 2) continue;
            change[a == b ? a : shear_entry(a, b)] =
                turned[n] + turned[b * D + a] +
                product([&](int i, int k) { return turned[i * D + k]; },
                        [&](int k, int j) { return turn[j * D + k]; }, a, b);
        }
    }
    return change;
}

}  // namespace ejecta
