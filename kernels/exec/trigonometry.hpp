// Sines and cosines of lane values.
#pragma once

#include <numbers>

#include "exec/math.hpp"

namespace ejecta {

#if defined(__GLIBC__) && defined(EJECTA_AVX512)
namespace vector_math {
Pack<double> sin(Pack<double>) __asm__("_ZGVeN8v_sin");
Pack<double> cos(Pack<double>) __asm__("_ZGVeN8v_cos");
Pack<float> sin(Pack<float>) __asm__("_ZGVeN16v_sinf");
Pack<float> cos(Pack<float>) __asm__("_ZGVeN16v_cosf");
}  // namespace vector_math
#elif defined(__GLIBC__) && defined(EJECTA_AVX2)
namespace vector_math {
Pack<double> sin(Pack<double>) __asm__("_ZGVdN4v_sin");
Pack<double> cos(Pack<double>) __asm__("_ZGVdN4v_cos");
Pack<float> sin(Pack<float>) __asm__("_ZGVdN8v_sinf");
Pack<float> cos(Pack<float>) __asm__("_ZGVdN8v_cosf");
}  // namespace vector_math
#elif !defined(__CUDACC__)
namespace vector_math {
template <IsPack P>
[[gnu::noinline]] P sin(P x) {
    return generate_pack<P>([&](int lane) { return std::sin(x[lane]); });
}
template <IsPack P>
[[gnu::noinline]] P cos(P x) {
    return generate_pack<P>([&](int lane) { return std::cos(x[lane]); });
}
}  // namespace vector_math
#endif

/// A GPU's own sin and cos would need a stack, for huge arguments.
template <bool IsCosine, class T>
EJECTA_HD T sine_or_cosine(T x) {
#if defined(__CUDA_ARCH__)
    const T half_turns = x * std::numbers::inv_pi_v<T>;
    if constexpr (std::is_same_v<T, float>) {
        return IsCosine ? cospif(half_turns) : sinpif(half_turns);
    } else {
        return IsCosine ? cospi(half_turns) : sinpi(half_turns);
    }
#else
#ifndef __CUDACC__
    if constexpr (IsPack<T>) {
        return IsCosine ? vector_math::cos(x) : vector_math::sin(x);
    } else
#endif
    {
        return IsCosine ? std::cos(x) : std::sin(x);
    }
#endif
}

}  // namespace ejecta
