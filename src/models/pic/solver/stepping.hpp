// The host's part in choosing a step.
#pragma once

#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

[[nodiscard]] StepRule step_rule(const Problem& problem);

/// The next step must end by then, or it would pass over a turn in the piston's speed.
[[nodiscard]] double end_of_steady_piston(const Problem& problem, const SolverState& state);

/// Moves the piston through the step just taken, and sets its speed for the next.
void advance_piston(const Problem& problem, SolverState& state);

/// Among the condensed materials, when unloaded and in the solver's units; zero if there are none.
[[nodiscard]] double slowest_solid_sound_squared(const Problem& problem);

/// How far condensed matter may have expanded and still split; zero for no limit.
[[nodiscard]] double most_expansion_to_split(const Problem& problem);

/// How a crowded cell is cut up for merging: as evenly as can be, into at most `per_cell` boxes.
[[nodiscard]] Vec<Index, 3> merge_boxes(const Problem& problem);

[[nodiscard]] bool has_gas_and_condensed_matter(const Problem& problem);

/// Zero if there can be no specks, or the step is fixed.
[[nodiscard]] double negligible_share(const Problem& problem);

/// Zero if nothing may sleep.
[[nodiscard]] double sleep_threshold(const Problem& problem);

}  // namespace ejecta::pic
