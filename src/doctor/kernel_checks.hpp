// Runs every kernel on a device, and holds it to the CPU and to itself.
#pragma once

#include <filesystem>

#include "ejecta/simulation.hpp"

namespace ejecta::doctor {

/// Between them they launch every kernel, in each precision and dimension.
[[nodiscard]] NamedValues<Configuration> kernel_cases();

struct CaseResult {
    bool is_mixed = false;
    double difference = 0;  ///< from the CPU: the largest in any record, over that record's size
    std::string fault;      ///< empty if there is none
    bool is_fatal = false;  ///< the device has reported an error, after which it can do nothing
};

/// `scratch` is a folder for checkpoints.
[[nodiscard]] CaseResult check_case(const Configuration& configuration, const DeviceChoice& device,
                                    const std::filesystem::path& scratch);

}  // namespace ejecta::doctor
