#pragma once

#include <string>

#include "ejecta/state.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// Chooses the particles to follow. Throws InputError, naming `source`, if a probe has none near.
void attach_tracers(Solver& solver, const std::string& source);

/// Appends the probes' columns. They are NaN while a probe is outside the grid.
void read_probes(Solver& solver, NamedValues<double>& values);

[[noreturn]] void refuse_empty_probe(const Probe& probe, const std::string& source);

}  // namespace ejecta::pic
