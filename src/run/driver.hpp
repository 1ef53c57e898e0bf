// Takes a simulation from its start, or a checkpoint, to its end, and writes its folder. It knows
// no physics.
#pragma once

#include <filesystem>
#include <functional>
#include <ostream>

#include "ejecta/simulation.hpp"
#include "run/run_folder.hpp"

namespace ejecta::run {

struct RunOptions {
    std::filesystem::path out;
    DeviceChoice device;
    Reuse reuse = Reuse::kRefuse;
    double most_seconds = Simulation::kNever;  ///< of wall time, the last checkpoint included
    bool quiet = false;
    bool profile = false;
    std::optional<std::pair<std::int64_t, std::int64_t>> capture;  ///< the first and last step
    int terminal_columns = 0;  ///< zero if the messages go to a log
    /// If set, it gives the summary's `exact_error` from the final state.
    std::function<double(Simulation&)> exact_error;
    std::vector<std::string> warnings{};  ///< of how it was launched
};

enum class Outcome { kDone, kStopped, kFailed };
/// The exit status of a run that has stopped, and can be resumed.
inline constexpr int kStoppedStatus = 3;

/// Throws InputError before anything is written, or Error after noting it in summary.json.
Outcome run(const Configuration& configuration, const RunOptions& options, std::ostream& messages);

}  // namespace ejecta::run
