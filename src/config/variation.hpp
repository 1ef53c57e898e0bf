#pragma once

#include <string>
#include <vector>

namespace ejecta::config {

inline constexpr std::size_t kMostPoints = 10'000;

/// One `--vary`. The values are text, as `--set` takes them.
struct Variation {
    std::string key;
    std::vector<std::string> values;
};

/// From KEY.PATH=V1,V2,... A value may be a range: 1:5, 0:1:0.25, or 4:64:x2. Throws InputError.
[[nodiscard]] Variation parse_variation(const std::string& argument);

/// Each combination of values, with the last key changing fastest. Throws InputError.
[[nodiscard]] std::vector<std::vector<std::string>> combinations(
    const std::vector<Variation>& variations);

}  // namespace ejecta::config
