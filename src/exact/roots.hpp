#pragma once

namespace ejecta::exact {

/// Where an increasing function, negative at `low`, reaches zero. `high` is a first guess above
/// `low`, and is doubled as needed.
template <class Function>
double rising_root(Function function, double low, double high) {
    constexpr int kMostSteps = 2200;  // enough to cross the whole range of a double
    for (int step = 0; step < kMostSteps && function(high) < 0; ++step) high *= 2;
    for (int step = 0; step < kMostSteps; ++step) {
        const double middle = (low + high) / 2;
        if (middle == low || middle == high) break;
        (function(middle) < 0 ? low : high) = middle;
    }
    return high;
}

}  // namespace ejecta::exact
