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
    std::vector<std::string> warnings;  ///< of constants that are unlikely to be meant

    /// Whether matter that is given no heat starts at room temperature.
    [[nodiscard]] bool starts_in_a_room() const {
        return thermal.has_temperature() && !eos.is_barotropic();
    }
    /// Of matter that is given no heat.
    [[nodiscard]] double usual_energy(double volume) const {
        return starts_in_a_room() ? energy_at_temperature(volume, kRoomTemperature)
                                  : eos.rest_energy(volume);
    }
};

[[nodiscard]] inline bool has_solids(const std::vector<NamedMaterial>& materials) {
    return std::any_of(materials.begin(), materials.end(), [](const NamedMaterial& material) {
        return material.cohesion.is_present();
    });
}

/// Zero, unless a table has lower.
[[nodiscard]] inline double least_energy(const std::vector<NamedMaterial>& materials) {
    double least = 0;
    for (const NamedMaterial& material : materials)
        least = std::min(least, material.eos.least_energy());
    return least;
}

}  // namespace ejecta
