#pragma once

#include "pic/seeding/region.hpp"

namespace ejecta::pic {

/// Exactly `count` points spread evenly over a cell: a square lattice if the count is a perfect
/// power, and otherwise the rank-1 lattice whose nearest points are farthest apart.
[[nodiscard]] Pattern even_pattern(Index count, int dimension);

}  // namespace ejecta::pic
