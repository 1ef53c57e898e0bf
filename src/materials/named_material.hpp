#pragma once

#include <memory>
#include <string>
#include <vector>

#include "materials/material.hpp"

namespace ejecta {

/// In SI units.
struct NamedMaterial : Material<double> {
    std::string name;
    double density = 0;                                ///< the default for regions, or zero
    std::shared_ptr<const std::vector<double>> table;  ///< what `eos` points into, if anything
};

}  // namespace ejecta
