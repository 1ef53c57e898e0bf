// sweep.csv and convergence.csv.
#pragma once

#include "sweep/sweep_folder.hpp"

namespace ejecta::sweep {

/// Many processes may call it at once.
void write_tables(const SweepFolder& sweep);

/// A line on each result that changes with a key that refines the run; or nothing.
[[nodiscard]] std::string convergence_lines(const SweepFolder& sweep);

}  // namespace ejecta::sweep
