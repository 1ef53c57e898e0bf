#pragma once

#include "materials/named_material.hpp"
#include "materials/table_files.hpp"

namespace ejecta::verify {

/// A material that has a temperature, as a real table would have it: from zero density and
/// temperature, with tension, and with energies that count from elsewhere.
[[nodiscard]] ThermalTable tabulate(const NamedMaterial& material, int densities, int temperatures);

/// In the layout of SWIFT and WoMa.
[[nodiscard]] std::string as_swift_text(const ThermalTable& table);

/// Writes one for aluminium, in that layout, and returns a material that reads it, as JSON.
[[nodiscard]] std::string tabulated_aluminium(const std::filesystem::path& folder, int densities,
                                              int temperatures);

}  // namespace ejecta::verify
