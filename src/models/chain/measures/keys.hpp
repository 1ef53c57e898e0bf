#pragma once

#include "config/schema.hpp"
#include "models/chain/problem.hpp"

namespace ejecta::chain {

[[nodiscard]] config::Key lyapunov_key();
[[nodiscard]] config::Key averages_key();
[[nodiscard]] config::Key mode_averages_key();
[[nodiscard]] config::Key correlations_key();
[[nodiscard]] config::Key green_kubo_key();
// These two are in `output`.
[[nodiscard]] config::Key toda_integrals_key();
[[nodiscard]] config::Key members_key();

/// Once the rest of the problem has been read.
void read_measures(const config::Node& root, Problem& problem);

}  // namespace ejecta::chain
