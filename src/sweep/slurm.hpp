#pragma once

#include "sweep/point_checks.hpp"

namespace ejecta::sweep {

/// Writes a job array, with memory for the largest of `points`, and returns its path. It has a task
/// for each point of the sweep, or for several if they are many.
std::filesystem::path write_slurm_script(const SweepFolder& sweep,
                                         const std::vector<CheckedPoint>& points,
                                         const SweepOptions& options);

}  // namespace ejecta::sweep
