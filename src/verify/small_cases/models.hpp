#pragma once

#include "verify/small_cases/settings.hpp"

namespace ejecta::small_cases {

/// Boundary conditions of every kind that a mesh of nodes can have.
inline constexpr const char* kDrivenSides =
    R"json({"x": [{"kind": "piston", "speed": "0.3*sin(3*t)"}, {"kind": "striker", "speed": 0.1}], "y": ["fixed", "free"]})json";

/// A small, lively run of each feature of every model but PIC, short enough for a simulated GPU.
[[nodiscard]] NamedValues<Configuration> model_cases();

/// It ends in a RunFailure.
[[nodiscard]] Configuration escaping_chain();

}  // namespace ejecta::small_cases
