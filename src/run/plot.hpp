#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace ejecta::run {

/// Replaces this process with the Python plotter. It returns only by throwing Error.
[[noreturn]] void plot(const std::vector<std::string>& arguments);

/// The same in a process of its own. If that fails, it only says so.
void plot_and_return(const std::filesystem::path& folder);

}  // namespace ejecta::run
