// From density and temperature to density and energy, which is what the solver has.
#pragma once

#include "materials/table_files.hpp"

namespace ejecta {

/// Each grid has a row for each density.
struct EnergyTable {
    std::vector<double> densities;
    std::vector<double> energies;
    std::vector<double> flow_work;
    std::vector<double> temperatures;
    double unloaded_density = 0;  ///< zero for a gas
};

/// Condensed matter has its zero of energy moved to where it is unloaded at 293 K. By default it is
/// so if it has such a state. Throws InputError, which begins with `source`.
[[nodiscard]] EnergyTable invert(const ThermalTable& table, std::optional<bool> is_condensed,
                                 const std::string& source);

}  // namespace ejecta
