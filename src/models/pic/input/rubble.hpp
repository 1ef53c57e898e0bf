#pragma once

#include "config/schema.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] config::Key rubble_key();
/// Adds a region for each boulder in the last region.
void add_boulders(const config::Node& rubble, Problem& problem);

}  // namespace ejecta::pic
