#pragma once

#include <string>

#include "ejecta/state.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// The solver keeps their gauges. All ranks must call these together.
class Probes {
public:
    /// Chooses the particles to follow. Throws InputError, naming `source`, if a probe has none
    /// near.
    static void start(Solver& solver, const std::string& source);

    void keep(Solver& solver, Archive& archive);

    /// The readings are NaN while a probe is outside the grid.
    void add_columns(const Solver& solver, NamedValues<double>& values) const;
    void add_results(const Solver& solver, NamedValues<Result>& values) const;

private:
    /// A run that was stored before gauges kept their peaks goes on with the columns that it had.
    std::int64_t has_peaks_ = 1;
};

[[noreturn]] void refuse_empty_probe(const Probe& probe, const std::string& source);

}  // namespace ejecta::pic
