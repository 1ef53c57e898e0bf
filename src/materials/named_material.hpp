#pragma once

#include <algorithm>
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
    std::shared_ptr<const std::vector<double>>
        temperatures;  ///< laid out as `table`, if that has any
    double usual_temperature = kRoomTemperature;
    std::vector<std::string> warnings;  ///< of constants that are unlikely to be meant

    /// Whether matter that is given no heat starts at `usual_temperature`.
    [[nodiscard]] bool starts_in_a_room() const {
        return thermal.has_temperature() && !eos.is_barotropic();
    }
    /// Of matter that is given no heat.
    [[nodiscard]] double usual_energy(double volume) const {
        return starts_in_a_room() ? energy_at_temperature(volume, usual_temperature)
                                  : eos.rest_energy(volume);
    }
};

[[nodiscard]] inline bool is_porous(const NamedMaterial& material) {
    return material.porosity.is_present();
}
[[nodiscard]] inline bool is_flawed(const NamedMaterial& material) {
    return material.flaws.is_present();
}
[[nodiscard]] inline bool is_explosive(const NamedMaterial& material) {
    return material.explosive.is_present();
}
[[nodiscard]] inline bool is_tabulated(const NamedMaterial& material) {
    return material.table != nullptr;
}
[[nodiscard]] inline bool has_cohesion(const NamedMaterial& material) {
    return material.cohesion.is_present();
}

[[nodiscard]] inline bool any_material(const std::vector<NamedMaterial>& materials,
                                       bool (*is_so)(const NamedMaterial&)) {
    return std::any_of(materials.begin(), materials.end(), is_so);
}

[[nodiscard]] inline bool has_solids(const std::vector<NamedMaterial>& materials) {
    return any_material(materials, has_cohesion);
}

/// Zero, unless a table has lower.
[[nodiscard]] inline double least_energy(const std::vector<NamedMaterial>& materials) {
    double least = 0;
    for (const NamedMaterial& material : materials)
        least = std::min(least, material.eos.least_energy());
    return least;
}

}  // namespace ejecta
