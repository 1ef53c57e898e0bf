#pragma once

#include <cmath>
#include <string_view>

#include "ejecta/state.hpp"

namespace ejecta::verify {

/// One value of each particle of a species.
[[nodiscard]] inline std::vector<double> column_of(const Snapshot& snapshot,
                                                   std::string_view species,
                                                   std::string_view record,
                                                   std::string_view component = "") {
    return snapshot.species.get(species).records.get(record).values(component);
}

/// Of the velocity, in any cell. NaN if any is.
[[nodiscard]] inline double fastest_component(const Snapshot& snapshot) {
    double fastest = 0;
    for (const auto& component : snapshot.mesh.value().records.get("velocity").components) {
        for (const double velocity : component.value) {
            if (std::isnan(velocity) || std::abs(velocity) > fastest) fastest = std::abs(velocity);
        }
    }
    return fastest;
}

}  // namespace ejecta::verify
