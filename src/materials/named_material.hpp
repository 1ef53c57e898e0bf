#pragma once

#include <memory>
#include <string>
#include <vector>

#include "materials/material.hpp"

namespace ejecta {

struct NamedMaterial {
    std::string name;
    eos::Material<double> law;                         ///< in SI
    double density;                                    ///< the default for regions, or zero
    std::shared_ptr<const std::vector<double>> table;  ///< what the law points into, if anything
};

}  // namespace ejecta
