#pragma once

#include "ejecta/state.hpp"
#include "models/dashpot/problem.hpp"

namespace ejecta::dashpot {

/// The cells averaged onto an even mesh between the two ends, keeping mass, momentum and heat.
[[nodiscard]] Mesh even_mesh(const Problem& problem, const Cells& cells);
/// The cells themselves, as particles at their centres.
[[nodiscard]] NamedValues<Species> cells_by_material(const Problem& problem, const Cells& cells);

}  // namespace ejecta::dashpot
