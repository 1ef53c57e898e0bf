// A lane value with its derivative along one direction. A formula that is a template over its value
// type gives its own exact derivative when called with these, and its second when they are nested.
#pragma once

#include "exec/math.hpp"

namespace ejecta {

template <class T>
struct Dual {
    T value;
    T slope;
};

template <class T>
inline constexpr bool kIsDual = false;
template <class T>
inline constexpr bool kIsDual<Dual<T>> = true;

/// What does not vary along the direction.
template <class T>
concept Plain = !kIsDual<T>;

template <class T>
EJECTA_HD auto value_of(const T& x) {
    if constexpr (kIsDual<T>) {
        return value_of(x.value);
    } else {
        return x;
    }
}

template <class T>
EJECTA_HD Dual<T> operator-(const Dual<T>& a) {
    return {-a.value, -a.slope};
}

template <class T>
EJECTA_HD Dual<T> operator+(const Dual<T>& a, const Dual<T>& b) {
    return {a.value + b.value, a.slope + b.slope};
}

template <class T>
EJECTA_HD Dual<T> operator-(const Dual<T>& a, const Dual<T>& b) {
    return {a.value - b.value, a.slope - b.slope};
}

template <class T>
EJECTA_HD Dual<T> operator*(const Dual<T>& a, const Dual<T>& b) {
    return {a.value * b.value, a.slope * b.value + a.value * b.slope};
}

/// A whole number must be made a real one before it can meet a pack of floats.
template <class T, Plain C>
EJECTA_HD auto constant_for(C number) {
    if constexpr (std::is_integral_v<C>) {
        return static_cast<ScalarOf<decltype(value_of(T{}))>>(number);
    } else {
        return number;
    }
}

template <Plain C, class T>
EJECTA_HD Dual<T> operator+(C a, const Dual<T>& b) {
    return {constant_for<T>(a) + b.value, b.slope};
}

template <Plain C, class T>
EJECTA_HD Dual<T> operator-(C a, const Dual<T>& b) {
    return a + -b;
}

template <Plain C, class T>
EJECTA_HD Dual<T> operator*(C a, const Dual<T>& b) {
    return {constant_for<T>(a) * b.value, constant_for<T>(a) * b.slope};
}

template <Plain C, class T>
EJECTA_HD Dual<T> operator/(C a, const Dual<T>& b) {
    const T inverse = 1 / b.value;
    return a * Dual<T>{inverse, -(inverse * inverse * b.slope)};
}

template <class T>
EJECTA_HD Dual<T> exp(const Dual<T>& a) {
    const T value = exp(a.value);
    return {value, value * a.slope};
}

template <class T>
EJECTA_HD Dual<T> exp_minus_one(const Dual<T>& a) {
    const T value = exp_minus_one(a.value);
    return {value, (1 + value) * a.slope};
}

template <class T>
EJECTA_HD Dual<T> log_one_plus(const Dual<T>& a) {
    return {log_one_plus(a.value), (1 / (1 + a.value)) * a.slope};
}

template <class T>
EJECTA_HD Dual<T> log(const Dual<T>& a) {
    return {log(a.value), (1 / a.value) * a.slope};
}

}  // namespace ejecta
