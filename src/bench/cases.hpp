#pragma once

#include <functional>
#include <string>
#include <vector>

#include "ejecta/configuration.hpp"

namespace ejecta::bench {

struct Case {
    std::string name;
    std::string summary;
    bool by_default;
    /// With about this many particles, and no end.
    std::function<Configuration(double particles)> configure;
    /// For a model whose steps are so cheap that it takes this many for each one asked for.
    int step_factor = 1;
};

[[nodiscard]] const std::vector<Case>& cases();

}  // namespace ejecta::bench
