// The keys of rock, ice and sand: friction, brittle damage and pores.
#pragma once

#include "materials/law_keys.hpp"

namespace ejecta {

[[nodiscard]] std::vector<LawKeys> rock_strengths();
[[nodiscard]] std::vector<LawKeys> rock_damages();
[[nodiscard]] bool is_granular(const config::Node& material);

[[nodiscard]] config::Key porosity_key();
/// Straight after the equation of state, which it turns into that of the porous matter.
void read_porosity(const config::Node& node, NamedMaterial& material);

}  // namespace ejecta
