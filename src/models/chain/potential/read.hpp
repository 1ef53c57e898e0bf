#pragma once

#include "models/chain/problem.hpp"

namespace ejecta::chain {

/// The keys `force` and `on_site`. The spacing must have been read.
void read_potentials(const config::Node& root, Problem& problem);

}  // namespace ejecta::chain
