// Counter-based random numbers (Philox 4x32-10, of Salmon and others, 2011). A draw depends on what
// it is for and on nothing else, so it is the same on any device, in any order, and after a
// restart.
#pragma once

#include <numbers>

#include "exec/math.hpp"

#ifdef __CUDACC__
#define R123_CUDA_DEVICE __host__ __device__
#endif
#include <Random123/philox.h>

namespace ejecta {

/// One independent uniform number and one normal one.
class Draw {
public:
    /// `purpose` keeps apart the uses of one seed.
    template <class Purpose>
    EJECTA_HD Draw(std::uint32_t seed, Purpose purpose, Index member, Index item,
                   std::int64_t step = 0) {
        const auto word = [](auto value) { return static_cast<std::uint32_t>(value); };
        bits_ = philox4x32_R(10, {{word(item), word(member), word(step), word(step >> 32)}},
                             {{seed, word(purpose)}});
    }

    /// Strictly between 0 and 1.
    [[nodiscard]] EJECTA_HD double uniform() const { return share(bits_.v[0]); }

    /// By Box and Muller's method. The radius takes two words, so the tails reach past 9 sigma.
    [[nodiscard]] EJECTA_HD double normal() const {
        const double radius = sqrt(-2 * log((bits_.v[1] + share(bits_.v[2])) * 0x1p-32));
        const double half_turns = 2 * share(bits_.v[3]);
#ifdef __CUDA_ARCH__
        return radius * cospi(half_turns);  // cos would need a stack, for huge arguments
#else
        return radius * std::cos(std::numbers::pi * half_turns);
#endif
    }

private:
    EJECTA_HD static double share(std::uint32_t word) { return (word + 0.5) * 0x1p-32; }

    philox4x32_ctr_t bits_;
};

}  // namespace ejecta
