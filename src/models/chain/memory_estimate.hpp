#pragma once

#include "modelling/model.hpp"
#include "models/chain/problem.hpp"

namespace ejecta::chain {

/// Of one copy of a site's state.
[[nodiscard]] double state_bytes(const Problem& problem);
[[nodiscard]] double mass_bytes(const Problem& problem);

/// For the problem, if it had so many members and sites.
[[nodiscard]] MemoryEstimate estimate_memory(const Problem& problem, double members, double sites);

}  // namespace ejecta::chain
