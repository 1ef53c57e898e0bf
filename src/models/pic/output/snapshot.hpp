// Turns a solver's state into arrays in SI units.
#pragma once

#include "modelling/model.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

/// By an array's name.
using Chooses = std::function<bool(const std::string&)>;
[[nodiscard]] inline bool every_array(const std::string& /*name*/) { return true; }

[[nodiscard]] Mesh empty_mesh(const Problem& problem);
/// The axes are the whole grid's, and the values those of this rank's rows.
[[nodiscard]] Mesh read_mesh(Readout& readout, const Problem& problem, const Slabs& slabs,
                             const Chooses& chooses = every_array);
[[nodiscard]] NamedValues<Species> read_species(Readout& readout, const Problem& problem,
                                                std::uint64_t stride);
[[nodiscard]] Species read_columns(Readout& readout, const Problem& problem, std::size_t material,
                                   const Chooses& chooses);
/// See Model::export_column.
void export_column(Readout& readout, const Problem& problem, std::size_t material,
                   const std::string& column, const Model::TakeArray& take);

}  // namespace ejecta::pic
