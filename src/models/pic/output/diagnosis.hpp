// Telling the user what is wrong with the regions, or with a run, and what to do.
#pragma once

#include <string>
#include <vector>

#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// The first fault that seeding found, beginning with its key; empty if there was none.
[[nodiscard]] std::string seeding_fault(const Problem& problem,
                                        const std::vector<RegionFindings>& findings);
/// Throws InputError for that fault, and returns the warnings.
[[nodiscard]] std::vector<std::string> check_seeding(const std::string& source,
                                                     const Problem& problem,
                                                     const std::vector<RegionFindings>& findings);

/// Stops a run that has gone wrong.
class Watchdog {
public:
    /// Has the solver stop for whatever `check` might find.
    void set_bounds(const Problem& problem, Stretch& stretch) const;
    void note(const Problem& problem, const Advance& advance);
    /// Throws RunFailure with the step, the place and the likely cause.
    void check(Solver& solver, std::int64_t step);
    [[noreturn]] static void report_not_finite(Solver& solver, std::int64_t step);

    void keep(Archive& archive) { archive.keep("longest_step", longest_step_); }

private:
    double longest_step_ = 0;
};

}  // namespace ejecta::pic
