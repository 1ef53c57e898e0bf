#pragma once

#include <filesystem>
#include <string>

namespace ejecta::verify {

/// Writes a table of aluminium in the layout of SWIFT and WoMa, and returns a material that reads
/// it, as JSON.
[[nodiscard]] std::string tabulated_aluminium(const std::filesystem::path& folder, int densities,
                                              int temperatures);

}  // namespace ejecta::verify
