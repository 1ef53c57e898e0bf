#pragma once

#include <fmt/core.h>

#include <cmath>
#include <functional>
#include <string>

namespace ejecta {

/// The most items that a device's arrays may have, with room for a loop to count a block past them.
inline constexpr double kMostItems = 2.14e9;

/// "key=N" for nearly the largest count below `asked` that fits, or empty if not even `least` does.
[[nodiscard]] inline std::string smaller_count(const std::string& key, double asked, double least,
                                               const std::function<bool(double)>& fits) {
    constexpr double kShrink = 0.97;
    double count = std::floor(asked * kShrink);
    // With a margin, since free memory comes and goes.
    while (count >= least && !fits(count / kShrink)) count = std::floor(count * kShrink);
    return count >= least ? fmt::format("{}={:.0f}", key, count) : "";
}

}  // namespace ejecta
