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
};

[[nodiscard]] const std::vector<Case>& cases();

}  // namespace ejecta::bench
