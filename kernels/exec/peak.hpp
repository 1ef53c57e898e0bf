#pragma once

#include <limits>

#include "exec/kernel.hpp"
#include "exec/math.hpp"

namespace ejecta::exec {

/// The largest of the values that scalar kernels report, or zero. NaN counts as infinite.
struct Peak {
    Tally::Word bits = 0;

    EJECTA_HD void report(double value) {
        if (value <= 0) return;
        const auto own =
            std::bit_cast<Tally::Word>(min(value, std::numeric_limits<double>::infinity()));
#ifdef __CUDA_ARCH__
        if (own <= __ldcg(&bits)) return;  // a stale look only costs a needless atomic
#endif
        raise_atomically(&bits, own);
    }

    [[nodiscard]] constexpr double value() const { return std::bit_cast<double>(bits); }
};

}  // namespace ejecta::exec
