// The `materials` key, for any model that has an equation of state.
#pragma once

#include <string>
#include <vector>

#include "config/schema.hpp"
#include "eos/material.hpp"

namespace ejecta {

struct NamedMaterial {
    std::string name;
    eos::Material<double> law;  ///< in SI
    double density;             ///< the default for regions; zero if there is none
};

[[nodiscard]] config::Key materials_key();
[[nodiscard]] std::vector<NamedMaterial> read_materials(const config::Node& materials);

}  // namespace ejecta
