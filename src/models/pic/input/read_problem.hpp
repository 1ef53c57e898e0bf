#pragma once

#include "config/node.hpp"
#include "io/table.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

/// From a configuration that has passed the schema of keys.hpp.
[[nodiscard]] Problem read_problem(const config::Node& root);

void read_grid(const config::Node& grid, Problem& problem);
/// The checks of a graded axis that depend on its sides.
void check_grading(const config::Node& root, const GridAxis& axis, int number);
// These need the problem's grid; all but the first, its materials too.
void read_boundaries(const config::Node& root, Problem& problem);
void read_inflow_states(const config::Node& root, Problem& problem);
/// The material, density, velocity and heat of a region with no shape.
[[nodiscard]] Region read_state(const config::Node& node, const std::vector<std::string>& variables,
                                Problem& problem);
void read_regions(const config::Node& root, Problem& problem);
void read_particle_file(const config::Node& file, Problem& problem);

/// The items of a list that must have one for each axis.
[[nodiscard]] std::vector<config::Node> per_axis(const config::Node& list, int dimension);
[[nodiscard]] Point read_point(const config::Node& list, int dimension);
/// A zero vector, as JSON.
[[nodiscard]] std::string zeros(int dimension);

[[nodiscard]] io::ColumnKinds particle_column_kinds(const Problem& problem);
void add_particles(const io::Table& table, Problem& problem);
/// The checks and the units that depend on all the matter.
void complete(Problem& problem, const std::string& source);

}  // namespace ejecta::pic
