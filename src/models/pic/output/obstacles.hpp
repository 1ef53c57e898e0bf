#pragma once

#include "ejecta/state.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// For each obstacle and axis: the force in the last step, and the impulse so far. `separator`
/// follows the obstacle's name.
[[nodiscard]] NamedValues<Result> obstacle_results(Solver& solver, char separator);

/// Adds the record "obstacle", if there is any.
void add_obstacles(Solver& solver, Mesh& mesh);

}  // namespace ejecta::pic
