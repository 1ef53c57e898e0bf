// The keys that any material may have beside its equation of state.
#pragma once

#include "materials/law_keys.hpp"

namespace ejecta {

[[nodiscard]] std::vector<config::Key> solid_keys();
/// After the equation of state, and before the optional laws.
void read_solid_keys(const config::Node& node, NamedMaterial& material);

[[nodiscard]] const std::vector<LawFamily>& law_families();

}  // namespace ejecta
