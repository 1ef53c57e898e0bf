#pragma once

#include <vector>

#include "config/schema.hpp"

namespace ejecta::chain {

[[nodiscard]] std::vector<config::Key> keys();

}  // namespace ejecta::chain
