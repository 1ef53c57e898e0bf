// What is allowed in any model's configuration, but is probably a mistake.
#pragma once

#include <functional>

#include "ejecta/configuration.hpp"
#include "modelling/model.hpp"

namespace ejecta::run {

/// The warnings, for a configuration and the plan that was read from it.
[[nodiscard]] std::vector<std::string> advise_on(const config::Node& root, const Plan& plan);

/// Throws InputError if overrides have added a material that none of the `count` results uses,
/// under a name like one of `original`'s.
void refuse_misspelt_material(const Configuration& original, std::size_t count,
                              const std::function<Configuration(std::size_t)>& changed);

}  // namespace ejecta::run
