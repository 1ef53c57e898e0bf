#pragma once

#include "exact/riemann.hpp"
#include "materials/material.hpp"

namespace ejecta::exact {

/// The state behind a shock that sets matter at rest moving at `velocity`, for any equation of
/// state.
[[nodiscard]] FlowState behind_shock(const eos::EquationOfState<double>& law, double density,
                                     double energy, double velocity);

}  // namespace ejecta::exact
