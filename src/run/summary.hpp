#pragma once

#include <optional>
#include <string>

#include "ejecta/simulation.hpp"

namespace ejecta::run {

/// How a run went: what summary.json and the closing lines say.
struct Summary {
    static constexpr const char* kPending = "pending";  ///< there is no summary yet
    static constexpr const char* kRunning = "running";
    static constexpr const char* kStopped = "stopped";
    static constexpr const char* kFailed = "failed";
    static constexpr const char* kDone = "done";

    std::string status = kPending;
    std::string error;
    std::string ending;
    std::vector<std::string> warnings;
    std::string time_unit;  ///< as it follows a number
    std::string device;
    std::string device_description;
    Progress progress;
    std::int64_t particles = 0;
    std::int64_t most_particles = 0;

    double step_seconds = 0;
    double wall_seconds = 0;
    double energy_error = 0;  ///< the largest in size
    std::optional<double> exact_error;
    std::size_t peak_device_bytes = 0;
    NamedValues<std::int64_t> counters;
    NamedValues<Result> results;  ///< once it is done

    /// Since the run was last started or resumed. The lists are by rank.
    struct Split {
        std::int64_t rebalances = 0;
        std::vector<std::string> devices;
        std::vector<std::int64_t> particles;
        std::vector<std::int64_t> sent_bytes_per_step;
    };
    int ranks = 1;
    std::optional<Split> split;

    /// The status, the error, the warnings, the results, and the figures of cost and accuracy.
    /// Pending if the file is not there.
    [[nodiscard]] static Summary read(const std::filesystem::path& file);

    [[nodiscard]] std::string json() const;
    [[nodiscard]] std::string closing_lines() const;
};

/// The kernels, slowest first.
[[nodiscard]] std::string profile_table(NamedValues<KernelProfile> kernels,
                                        std::int64_t particle_steps);

}  // namespace ejecta::run
