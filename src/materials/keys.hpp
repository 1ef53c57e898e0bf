// The `materials` key, for any model that has an equation of state.
#pragma once

#include <string>
#include <vector>

#include "materials/law_keys.hpp"

namespace ejecta {

/// A name from the library, or an equation of state with any of the optional laws.
[[nodiscard]] config::Type material_type(const std::vector<LawFamily>& families = law_families());
[[nodiscard]] NamedMaterial read_material(const config::Node& node,
                                          const std::vector<LawFamily>& families = law_families());

[[nodiscard]] config::Key materials_key();
[[nodiscard]] std::vector<NamedMaterial> read_materials(const config::Node& materials);
/// The place of the one that a key names.
[[nodiscard]] int material_number(const config::Node& name,
                                  const std::vector<NamedMaterial>& materials);

}  // namespace ejecta
