#pragma once

#include <string>

namespace ejecta::run {

/// A line for each device, and the one that `auto` would choose.
[[nodiscard]] std::string list_devices();

}  // namespace ejecta::run
