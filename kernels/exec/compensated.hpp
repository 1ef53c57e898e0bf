// A number in single precision, with what rounding has left out of it. The pair holds about 14
// digits, and needs no double-precision instruction.
#pragma once

#include "exec/math.hpp"

namespace ejecta {

template <class T>
struct Compensated {
    T value;
    T residual{};  ///< always zero in double precision

    static constexpr bool kIsSingle = sizeof(ScalarOf<T>) == sizeof(float);

    [[nodiscard]] EJECTA_HD static Compensated from(double exact) {
        const auto rounded = static_cast<T>(exact);
        return {rounded, static_cast<T>(exact - static_cast<double>(rounded))};
    }

    [[nodiscard]] EJECTA_HD double exact() const {
        return static_cast<double>(value) + static_cast<double>(residual);
    }

    /// Kahan's sum: no change is too small to count.
    [[nodiscard]] EJECTA_HD Compensated plus(T change) const {
        if constexpr (kIsSingle) {
            const T all = change + residual;
            const T sum = value + all;
            return {sum, all - (sum - value)};
        } else {
            return {value + change};
        }
    }

    /// To single precision of the result, however close the two are.
    [[nodiscard]] EJECTA_HD T minus(const Compensated& other) const {
        if constexpr (!kIsSingle) return value - other.value;
        return (value - other.value) + (residual - other.residual);
    }
};

/// a x - b y, as accurate as its own size allows.
template <class T>
EJECTA_HD T difference_of_products(T a, const Compensated<T>& x, T b, const Compensated<T>& y) {
    const T product = b * y.value;
    return fma(a, x.value, -product) +
           (fma(-b, y.value, product) + (a * x.residual - b * y.residual));
}

// The rest serves formulas that need all the digits throughout. The results are not renormalised.

template <class T>
EJECTA_HD Compensated<T> operator+(const Compensated<T>& a, const Compensated<T>& b) {
    const T sum = a.value + b.value;
    const T added = sum - a.value;
    return {sum, (a.value - (sum - added)) + (b.value - added) + (a.residual + b.residual)};
}

template <class T>
EJECTA_HD Compensated<T> operator*(const Compensated<T>& a, const Compensated<T>& b) {
    // An explicit fma, so that the compiler cannot fuse the product into a later sum.
    const T product = fma(a.value, b.value, T{});
    return {product,
            fma(a.value, b.value, -product) + (a.value * b.residual + a.residual * b.value)};
}

template <class T>
EJECTA_HD Compensated<T> reciprocal(const Compensated<T>& x) {
    const T inverse = 1 / x.value;
    return {inverse, (fma(-inverse, x.value, splat<T>(1)) - inverse * x.residual) * inverse};
}

}  // namespace ejecta
