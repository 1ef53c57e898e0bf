// The memory and disk that a problem takes. tests/run/capacity_check_test.cpp holds it to the
// truth.
#pragma once

#include "modelling/model.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] MemoryEstimate estimate_memory(const Problem& problem, double particles,
                                             exec::DeviceKind device, int ranks);

/// As Plan::what_would_fit.
[[nodiscard]] std::string smaller_problems(const Problem& problem, double particles,
                                           exec::DeviceKind device,
                                           const std::function<bool(const MemoryEstimate&)>& fits);

}  // namespace ejecta::pic
