// The `materials` key, for any model that has an equation of state.
#pragma once

#include <string>
#include <vector>

#include "config/schema.hpp"
#include "materials/named_material.hpp"

namespace ejecta {

[[nodiscard]] config::Type material_type();
[[nodiscard]] NamedMaterial read_material(const config::Node& node);

[[nodiscard]] config::Key materials_key();
[[nodiscard]] std::vector<NamedMaterial> read_materials(const config::Node& materials);
/// The place of the one that a key names.
[[nodiscard]] int material_number(const config::Node& name,
                                  const std::vector<NamedMaterial>& materials);

}  // namespace ejecta
