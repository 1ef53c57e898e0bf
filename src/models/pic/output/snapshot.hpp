#pragma once

#include "ejecta/state.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// The fields at the cell centres, in SI.
[[nodiscard]] Mesh read_mesh(Readout& readout, const Problem& problem, const Slabs& slabs);

/// The particles of every material, in SI.
[[nodiscard]] NamedValues<Species> read_species(Readout& readout, const Problem& problem,
                                                std::uint64_t stride);

}  // namespace ejecta::pic
