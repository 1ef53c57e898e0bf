// The memory and disk that a problem takes. tests/run/capacity_check_test.cpp holds it to the
// truth.
#pragma once

#include "modelling/model.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] MemoryEstimate estimate_memory(const Problem& problem, double particles,
                                             exec::DeviceKind device, int ranks);

/// `particles.max_growth`, or else the largest number of hundredths below it that fits, and at
/// least 1. It leaves grid changes aside, since they may never come.
[[nodiscard]] double affordable_growth(const Problem& problem, double particles,
                                       exec::DeviceKind device, int ranks, const Fits& fits);

/// As Plan::what_would_fit.
[[nodiscard]] std::string smaller_problems(const Problem& problem, double particles,
                                           exec::DeviceKind device, int ranks, const Fits& fits);

}  // namespace ejecta::pic
