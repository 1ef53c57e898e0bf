#pragma once

#include <string>

#include "ejecta/simulation.hpp"

namespace ejecta::run {

/// How a run went: what summary.json and the closing lines say.
struct Summary {
    std::string status = "running";  ///< then "done" or "failed"
    std::string error;
    std::string device;
    std::string device_description;
    Progress progress;
    std::int64_t particles = 0;
    std::int64_t most_particles = 0;
    std::int64_t snapshots = 0;
    double step_seconds = 0;
    double wall_seconds = 0;
    double energy_error = 0;  ///< the largest in size
    std::size_t peak_device_bytes = 0;
    NamedValues<std::int64_t> counters;

    [[nodiscard]] std::string json() const;
    [[nodiscard]] std::string closing_lines() const;
};

/// The kernels, slowest first.
[[nodiscard]] std::string profile_table(NamedValues<KernelProfile> kernels,
                                        std::int64_t particle_steps);

}  // namespace ejecta::run
