#pragma once

#include "eos/material.hpp"
#include "verify/riemann.hpp"

namespace ejecta::verify {

/// The state behind a shock that sets matter at rest moving at `velocity`, for any equation of
/// state.
[[nodiscard]] FlowState behind_shock(const eos::Material<double>& law, double density,
                                     double energy, double velocity);

}  // namespace ejecta::verify
