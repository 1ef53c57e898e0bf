#pragma once

#include <string>
#include <vector>

namespace ejecta::run {

/// Replaces this process with the Python plotter. It returns only by throwing Error.
[[noreturn]] void plot(const std::vector<std::string>& arguments);

}  // namespace ejecta::run
