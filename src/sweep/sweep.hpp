// `ejecta sweep`.
#pragma once

#include <optional>
#include <ostream>

#include "run/driver.hpp"
#include "sweep/sweep_folder.hpp"

namespace ejecta::sweep {

struct SweepOptions {
    DeviceChoice device;
    int jobs = 0;  ///< zero means one for each GPU, or else one
    std::optional<std::size_t> index;
    std::optional<std::pair<std::size_t, std::size_t>> part;  ///< the first point, and the stride
    std::size_t most_tasks = 1000;  ///< of a job array: Slurm's own limit, unless a site raises it
    std::optional<double> gpu_bytes;  ///< of a GPU that is not here
    double most_seconds = Simulation::kNever;
    bool slurm = false;
    bool dry_run = false;
    bool overwrite = false;
    bool quiet = false;
    bool is_new = false;  ///< whether the definition has yet to be written
    int terminal_columns = 0;
    int parent = 0;  ///< the process of the sweep that started this one, and keeps the table

    [[nodiscard]] run::Reuse reuse() const {
        return overwrite ? run::Reuse::kOverwrite : run::Reuse::kResume;
    }
};

/// Throws InputError, before any point starts, if one of them is at fault.
run::Outcome run_sweep(const SweepFolder& sweep, const SweepOptions& options, std::ostream& report,
                       std::ostream& messages);

}  // namespace ejecta::sweep
