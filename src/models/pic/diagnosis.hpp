// Telling the user what is wrong with the regions, or with a run, and what to do.
#pragma once

#include <string>
#include <vector>

#include "models/pic/solver.hpp"

namespace ejecta::pic {

/// The first fault that seeding found, beginning with its key; empty if there was none.
[[nodiscard]] std::string seeding_fault(const Solver& solver);
[[nodiscard]] std::vector<std::string> seeding_warnings(const Solver& solver);

/// Stops a run that has gone wrong.
class Watchdog {
public:
    /// Throws RunFailure with the step, the place and the likely cause.
    void check(Solver& solver, std::int64_t step);
    [[noreturn]] static void report_not_finite(Solver& solver, std::int64_t step);

private:
    double longest_step_ = 0;
};

}  // namespace ejecta::pic
