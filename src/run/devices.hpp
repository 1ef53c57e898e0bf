// What the user should know of the devices.
#pragma once

#include <string>

#include "ejecta/configuration.hpp"
#include "modelling/model.hpp"

namespace ejecta::run {

inline constexpr const char* kOverflowWarning =
    "the GPU is full, and some arrays are in the host's memory, which is right but slow; use "
    "fewer particles, or more ranks";

/// A line for each device, and the one that `auto` would choose.
[[nodiscard]] std::string list_devices();

/// The warning, if `auto` would have taken a GPU that seems to be there but cannot be used.
[[nodiscard]] std::vector<std::string> missed_gpu(const Plan& plan, const std::string& request);

/// A line on how the run might be quicker on `device`, or on why it has that one; or else empty.
[[nodiscard]] std::string device_hint(const Plan& plan, const Configuration& resolved,
                                      const std::string& request, const std::string& device);

}  // namespace ejecta::run
