#pragma once

#include "config/schema.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] config::Key detonations_key();
/// After the regions.
void read_detonations(const config::Node& list, Problem& problem);

}  // namespace ejecta::pic
