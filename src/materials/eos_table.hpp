#pragma once

#include "config/node.hpp"
#include "materials/named_material.hpp"

namespace ejecta {

/// A material with `"eos": "table"`. The file has a row for every pairing of its densities and
/// energies, in any order.
void read_eos_table(const config::Node& node, NamedMaterial& material);

/// The material must have `temperatures`. The volume is the uncrushed one.
[[nodiscard]] double temperature_in_table(const NamedMaterial& material, double volume,
                                          double energy);

}  // namespace ejecta
