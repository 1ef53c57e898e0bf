#pragma once

#include "exec/math.hpp"

namespace ejecta::pic {

/// The width of a front. Were it less than that of a shock, a spike of half as much again would
/// lead.
inline constexpr double kBurningCells = 4;

struct Detonation {
    Vec<double, 3> place{};
    double time = 0;
    bool is_everywhere = false;
};

}  // namespace ejecta::pic
