// Changes to integers that many threads may make at once. Floating-point numbers have none, since
// their sums would show the order.
#pragma once

#include <concepts>
#include <type_traits>

#include "exec/portable.hpp"

namespace ejecta::exec {

template <std::integral Integer>
EJECTA_HD void raise_atomically(Integer* target, std::type_identity_t<Integer> value) {
#ifdef __CUDA_ARCH__
    atomicMax(target, value);
#else
    Integer seen = __atomic_load_n(target, __ATOMIC_RELAXED);
    while (seen < value && !__atomic_compare_exchange_n(target, &seen, value, true,
                                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
#endif
}

/// Returns the value before.
EJECTA_HD Index lower_atomically(Index* target, Index value) {
#ifdef __CUDA_ARCH__
    return atomicMin(target, value);
#else
    Index seen = __atomic_load_n(target, __ATOMIC_RELAXED);
    while (seen > value && !__atomic_compare_exchange_n(target, &seen, value, true,
                                                        __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
    }
    return seen;
#endif
}

EJECTA_HD Index read_atomically(const Index* source) {
#ifdef __CUDA_ARCH__
    return *static_cast<const volatile Index*>(source);
#else
    return __atomic_load_n(source, __ATOMIC_RELAXED);
#endif
}

/// Returns the value before.
template <std::integral Integer>
EJECTA_HD Integer add_atomically(Integer* target, std::type_identity_t<Integer> value) {
#ifdef __CUDA_ARCH__
    return atomicAdd(target, value);
#else
    return __atomic_fetch_add(target, value, __ATOMIC_RELAXED);
#endif
}

template <std::integral Integer>
EJECTA_HD void count_atomically(Integer* counter) {
    add_atomically(counter, 1);
}

/// The next place in a list that many threads add to, in any order.
EJECTA_HD Index take_place(Index* length) { return add_atomically(length, 1); }

EJECTA_HD Index exchange_atomically(Index* target, Index value) {
#ifdef __CUDA_ARCH__
    return atomicExch(target, value);
#else
    return __atomic_exchange_n(target, value, __ATOMIC_RELAXED);
#endif
}

EJECTA_HD void set_bits_atomically(unsigned* word, unsigned bits) {
#ifdef __CUDA_ARCH__
    if (bits != 0) atomicOr(word, bits);
#else
    if ((bits & ~__atomic_load_n(word, __ATOMIC_RELAXED)) != 0)
        __atomic_fetch_or(word, bits, __ATOMIC_RELAXED);
#endif
}

}  // namespace ejecta::exec
