#pragma once

#include "sweep/sweep.hpp"

namespace ejecta::sweep {

/// Writes a job array with a task for each point, and returns its path.
std::filesystem::path write_slurm_script(const SweepFolder& sweep, const SweepOptions& options);

}  // namespace ejecta::sweep
