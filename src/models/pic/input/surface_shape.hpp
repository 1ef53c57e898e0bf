#pragma once

#include "config/schema.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] config::Key surface_key();
/// It adds the triangles to the problem's code.
[[nodiscard]] Shape read_surface(const config::Node& node, Problem& problem);

}  // namespace ejecta::pic
