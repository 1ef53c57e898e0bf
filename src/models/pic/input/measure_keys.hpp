#pragma once

#include "config/schema.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] config::Key measure_key();

/// Needs the rest of the problem. It writes in what `true` stands for.
void read_measures(const config::Node& node, Problem& problem);

}  // namespace ejecta::pic
