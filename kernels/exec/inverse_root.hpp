#pragma once

#include "exec/math.hpp"

namespace ejecta {

/// 1/sqrt(x) to a few units in the last place, for x within the range of a float. A pack's square
/// root and division take longer than all the rest of a pair force, so it refines the processor's
/// estimate instead. Makers of processors differ in that estimate, and so in the last bit.
template <class T>
EJECTA_HD T inverse_root(T x) {
    if constexpr (std::is_arithmetic_v<T>) {
#ifdef __CUDA_ARCH__
        return rsqrt(x);
#else
        return 1 / sqrt(x);
#endif
    } else {
#if defined(EJECTA_AVX512)
        const T guess = _mm512_maskz_rsqrt14_pd(0xFF, x);
        const T error = 1 - x * guess * guess;
        return guess + guess * error * (0.5 + error * (0.375 + error * 0.3125));
#elif defined(EJECTA_AVX2)
        const T guess = _mm256_cvtps_pd(_mm_rsqrt_ps(_mm256_cvtpd_ps(x)));
        const T error = 1 - x * guess * guess;
        return guess +
               guess * error * (0.5 + error * (0.375 + error * (0.3125 + error * 0.2734375)));
#else
        return 1 / sqrt(x);
#endif
    }
}

}  // namespace ejecta
