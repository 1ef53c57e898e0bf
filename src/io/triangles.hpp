// Surfaces from STL, as text or binary, and from OBJ.
#pragma once

#include <array>
#include <filesystem>
#include <vector>

namespace ejecta::io {

using Triangle = std::array<std::array<double, 3>, 3>;

/// The kind is told from the content. Throws InputError if the file is damaged, or the surface is
/// open.
[[nodiscard]] std::vector<Triangle> read_closed_surface(const std::filesystem::path& path);

}  // namespace ejecta::io
