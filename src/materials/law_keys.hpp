// How a law declares and reads its keys, and those of each equation of state.
#pragma once

#include "config/schema.hpp"
#include "materials/named_material.hpp"

namespace ejecta {

struct LawKeys {
    std::string name;
    std::string summary;
    std::vector<config::Key> keys;
    void (*read)(const config::Node&, NamedMaterial&);
};

/// An optional key of a material. Its member `model` chooses one of the laws.
struct LawFamily {
    std::string name;
    std::string help;
    std::vector<LawKeys> laws;
};

[[nodiscard]] const std::vector<LawKeys>& equations_of_state();

}  // namespace ejecta
