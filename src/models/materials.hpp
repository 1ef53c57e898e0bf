// The `materials` key, for any model that has an equation of state.
#pragma once

#include <string>
#include <vector>

#include "config/schema.hpp"
#include "models/named_material.hpp"

namespace ejecta {

[[nodiscard]] config::Key materials_key();
[[nodiscard]] std::vector<NamedMaterial> read_materials(const config::Node& materials);

}  // namespace ejecta
