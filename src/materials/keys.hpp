// The `materials` key, for any model that has an equation of state.
#pragma once

#include <string>
#include <vector>

#include "ejecta/state.hpp"
#include "materials/solid_keys.hpp"

namespace ejecta {

/// The texts of the files in library/.
[[nodiscard]] const NamedValues<std::string_view>& material_library();

/// A name from the library, or an equation of state with any of the optional laws.
[[nodiscard]] config::Type material_type(const std::vector<LawFamily>& families = law_families());
[[nodiscard]] NamedMaterial read_material(const config::Node& node,
                                          const std::vector<LawFamily>& families = law_families());

[[nodiscard]] config::Key materials_key();
[[nodiscard]] std::vector<NamedMaterial> read_materials(const config::Node& materials);
/// These two refuse a solid. `user` is the model or the scheme, as a message would name it.
[[nodiscard]] NamedMaterial read_fluid(const config::Node& node, const std::string& user);
[[nodiscard]] std::vector<NamedMaterial> read_fluids(const config::Node& materials,
                                                     const std::string& user);
/// The place of the one that a key names.
[[nodiscard]] int material_number(const config::Node& name,
                                  const std::vector<NamedMaterial>& materials);

}  // namespace ejecta
