// The flow that the particles stand for, on the problem's mesh.
#pragma once

#include "ejecta/state.hpp"
#include "models/quanta/problem.hpp"

namespace ejecta::quanta {

struct MeshTotals {
    double momentum = 0;
    double kinetic_energy = 0;
    double internal_energy = 0;
    double least_density = std::numeric_limits<double>::infinity();
    double least_pressure = std::numeric_limits<double>::infinity();
    /// Of each kind of particle, in a length h.
    PerKind fewest{least_density, least_density, least_density};
};

/// `particles` has the density of each kind in each cell.
[[nodiscard]] MeshTotals mesh_totals(const Problem& problem, const Rules& rules,
                                     const std::vector<PerKind>& particles);
[[nodiscard]] Mesh mesh_of(const Problem& problem, const std::vector<PerKind>& particles);

/// Those on the line that is shown. `first_labels` number the first of each kind.
[[nodiscard]] NamedValues<Species> species_of(const Problem& problem, const Particles& particles,
                                              const Vec<std::int64_t, kMostKinds>& first_labels);

}  // namespace ejecta::quanta
