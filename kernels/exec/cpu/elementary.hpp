// exp and log of packs: glibc's vector library where there is one, and lane by lane elsewhere.
#pragma once

#include "exec/cpu/pack.hpp"

namespace ejecta {
namespace vector_math {

#if defined(__GLIBC__) && defined(EJECTA_AVX512)
Pack<double> exp(Pack<double>) __asm__("_ZGVeN8v_exp");
Pack<double> log(Pack<double>) __asm__("_ZGVeN8v_log");
Pack<float> exp(Pack<float>) __asm__("_ZGVeN16v_expf");
Pack<float> log(Pack<float>) __asm__("_ZGVeN16v_logf");
#elif defined(__GLIBC__) && defined(EJECTA_AVX2)
Pack<double> exp(Pack<double>) __asm__("_ZGVdN4v_exp");
Pack<double> log(Pack<double>) __asm__("_ZGVdN4v_log");
Pack<float> exp(Pack<float>) __asm__("_ZGVdN8v_expf");
Pack<float> log(Pack<float>) __asm__("_ZGVdN8v_logf");
#else
template <IsPack P>
[[gnu::noinline]] P exp(P x) {
    return generate_pack<P>([&](int lane) { return std::exp(x[lane]); });
}
template <IsPack P>
[[gnu::noinline]] P log(P x) {
    return generate_pack<P>([&](int lane) { return std::log(x[lane]); });
}
#endif

}  // namespace vector_math

template <IsPack P>
inline P exp(P x) {
    // A lane that underflows would send the library down its slow path.
    constexpr int kLeast = sizeof(x[0]) == sizeof(double) ? -708 : -87;
    const auto vanishes = x < kLeast;
    return vanishes ? P{} : vector_math::exp(vanishes ? P{} : x);
}

template <IsPack P>
inline P log(P x) {
    return vector_math::log(x);
}

}  // namespace ejecta
