#pragma once

#include "exec/math.hpp"

namespace ejecta {

template <class T>
struct Inverses {
    T root;   ///< 1/sqrt(x)
    T whole;  ///< 1/x
};

/// To a few units in the last place, by whichever way is quickest on the device.
template <class T>
EJECTA_HD Inverses<T> inverses_of(T x) {
#if defined(__CUDA_ARCH__)
    const T root = rsqrt(x);
    return {root, root * root};
#else
#if defined(EJECTA_AVX512)
    if constexpr (IsPack<T>) {
        // Its divider is narrower than its packs, so the estimate is refined instead.
        const T guess = _mm512_maskz_rsqrt14_pd(0xFF, x);
        const T error = 1 - x * guess * guess;
        const T root = guess + guess * error * (0.5 + error * (0.375 + error * 0.3125));
        return {root, root * root};
    }
#endif
    const T whole = 1 / x;
    return {sqrt(whole), whole};
#endif
}

}  // namespace ejecta
