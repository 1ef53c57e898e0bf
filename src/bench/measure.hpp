#pragma once

#include "bench/cases.hpp"
#include "ejecta/simulation.hpp"

namespace ejecta::bench {

struct Result {
    std::string name;
    std::int64_t particles = 0;
    Progress progress;
    double seconds = 0;
    double peak_bytes = 0;
    double traffic_bytes = 0;  ///< modelled, for one particle-step
    NamedValues<KernelProfile> kernels;

    [[nodiscard]] double rate() const {
        return static_cast<double>(progress.particle_steps) / seconds;
    }
    [[nodiscard]] double bytes_per_particle() const {
        return peak_bytes / static_cast<double>(particles);
    }
};

[[nodiscard]] Result measure(const Case& which, const DeviceChoice& device, double particles,
                             std::int64_t steps);

/// That of configs/vortices.json, or less if the device is too small or too slow for it.
[[nodiscard]] double suitable_size(const DeviceChoice& device, std::int64_t steps);

/// Bytes a second, counted as STREAM counts them: 24 for each element.
[[nodiscard]] double triad_bandwidth(const DeviceChoice& device);

}  // namespace ejecta::bench
