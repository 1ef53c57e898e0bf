#pragma once

#include "materials/material.hpp"

namespace ejecta {

/// In SI units. `melt_temperature` is zero for a material that does not melt.
[[nodiscard]] Thermal<double> thermal_of(const eos::EquationOfState<double>& eos,
                                         double specific_heat, double melt_temperature);

/// Of unloaded condensed matter.
[[nodiscard]] double gruneisen_ratio(const eos::EquationOfState<double>& eos);

/// The melting point becomes (1 + p / pressure)^(1 / exponent) of the first, with p on the cold
/// curve.
void melt_as_simon_has_it(Material<double>& material, double pressure, double exponent);

/// At which condensed matter of this temperature has no pressure; or its own, if it is not warm.
[[nodiscard]] double unloaded_density(const Material<double>& material, double temperature);

}  // namespace ejecta
