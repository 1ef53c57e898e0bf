// Takes a simulation from its start to its end, and writes its folder. It knows no physics.
#pragma once

#include <filesystem>
#include <ostream>

#include "ejecta/simulation.hpp"
#include "run/run_folder.hpp"

namespace ejecta::run {

struct RunOptions {
    std::filesystem::path out;
    DeviceChoice device;
    Reuse reuse = Reuse::kRefuse;
    bool quiet = false;
    bool profile = false;
    std::optional<std::pair<std::int64_t, std::int64_t>> capture;  ///< the first and last step
    int terminal_columns = 0;  ///< zero if the messages go to a log
};

/// Throws InputError before anything is written, or Error after noting it in summary.json.
void run(const Configuration& configuration, const RunOptions& options, std::ostream& messages);

}  // namespace ejecta::run
