// y_ttt = y_xx on a period of 2 pi, one Fourier coefficient at a time.
#pragma once

#include "exec/vectors.hpp"

namespace ejecta::billow {

/// y, y_t, y_tt, and the integral of k² y_t². That is all that y_tt²/2 + k² y y_t gains.
using Mode = Vec<double, 4>;

/// Items 2k and 2k + 1 are the cosine and the sine of wave number k.
struct StepModes {
    static constexpr const char* kName = "move";
    Mode* modes;
    double dt;

    EJECTA_HD void operator()(Index n) const {
        const double stiffness = square(floor(n / 2.0));
        const auto rate = [&](const Mode& y) {
            return Mode{y[1], y[2], -stiffness * y[0], stiffness * y[1] * y[1]};
        };
        const Mode first = rate(modes[n]);
        const Mode second = rate(modes[n] + dt / 2 * first);
        const Mode third = rate(modes[n] + dt / 2 * second);
        modes[n] =
            modes[n] + dt / 6 * (first + 2.0 * (second + third) + rate(modes[n] + dt * third));
    }
};

}  // namespace ejecta::billow
