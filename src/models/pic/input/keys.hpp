#pragma once

#include <vector>

#include "config/schema.hpp"

namespace ejecta::pic {

[[nodiscard]] std::vector<config::Key> keys();

}  // namespace ejecta::pic
