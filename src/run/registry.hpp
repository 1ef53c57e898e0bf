// The models that the program has. src/CMakeLists.txt lists them.
#pragma once

#include "modelling/model.hpp"

namespace ejecta {

/// Checks a whole configuration against the model that it names.
[[nodiscard]] std::unique_ptr<Plan> read_model(const config::Node& root);

/// Every key of every model.
[[nodiscard]] const config::Type& configuration_type();

/// Null if there is none of that name.
[[nodiscard]] const ModelKind* kind_named(const std::string& name);

/// These two are for a configuration that has been checked.
[[nodiscard]] const ModelKind& kind_of(const config::Node& root);
/// What follows a time in a message: " s", or nothing in reduced units.
[[nodiscard]] const char* time_unit(const config::Node& root);

}  // namespace ejecta
