#pragma once

#include <vector>

#include "config/schema.hpp"

namespace ejecta::pic {

/// The greatest factor between the sides of neighbouring cells.
inline constexpr double kMostJump = 1.5;

[[nodiscard]] std::vector<config::Key> keys();

}  // namespace ejecta::pic
