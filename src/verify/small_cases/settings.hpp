// Short ways to write a configuration.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "ejecta/configuration.hpp"
#include "ejecta/state.hpp"
#include "run/examples.hpp"

namespace ejecta::small_cases {

using Settings = std::vector<std::pair<std::string, std::string>>;

[[nodiscard]] inline Configuration with(Configuration configuration, const Settings& settings) {
    for (const auto& [key, value] : settings) configuration.set(key, value);
    return configuration;
}

[[nodiscard]] inline Configuration parse(const std::string& json, const Settings& settings = {}) {
    return with(Configuration::from_text(json), settings);
}

/// One of `ejecta examples`.
[[nodiscard]] inline Configuration built_in(const std::string& name,
                                            const Settings& settings = {}) {
    return with(Configuration::from_text(run::example(name), name), settings);
}

}  // namespace ejecta::small_cases
