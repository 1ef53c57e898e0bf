#pragma once

#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

/// Warnings of a start that the scheme will get wrong, or that is probably not meant.
[[nodiscard]] std::vector<std::string> advise_on_start(const Problem& problem,
                                                       const std::string& source);

}  // namespace ejecta::pic
