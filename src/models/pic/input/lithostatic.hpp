// Level ground that starts in balance under gravity.
#pragma once

#include "config/schema.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

[[nodiscard]] inline bool is_lithostatic(const config::Node& region) {
    return region["lithostatic"].exists() && region["lithostatic"].boolean();
}

/// Once all the regions have been read: gives those that are lithostatic their densities.
void settle_layers(const config::Node& regions, Problem& problem);

}  // namespace ejecta::pic
