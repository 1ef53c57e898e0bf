#pragma once

#include "config/schema.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] config::Key contacts_key();

/// The scheme and the materials must have been read.
void read_contacts(const config::Node& node, Problem& problem);

}  // namespace ejecta::pic
