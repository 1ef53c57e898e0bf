#pragma once

#include <optional>

#include "materials/material.hpp"

namespace ejecta {

/// The pressure of the shock, into cold unloaded matter, from which it comes back to its first
/// density with this energy. Nothing if no shock does that.
[[nodiscard]] std::optional<double> shock_that_leaves(const eos::EquationOfState<double>& law,
                                                      double energy);

}  // namespace ejecta
