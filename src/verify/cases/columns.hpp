#pragma once

#include <cmath>
#include <numeric>
#include <string_view>

#include "exact/measures.hpp"

namespace ejecta::verify {

[[nodiscard]] inline double largest_in(const Record& record) {
    double largest = 0;
    for (const auto& component : record.components) {
        for (const double value : component.value) {
            if (std::isnan(value) || std::abs(value) > largest) largest = std::abs(value);
        }
    }
    return largest;
}

/// One value of each particle of a species.
[[nodiscard]] inline std::vector<double> column_of(const Snapshot& snapshot,
                                                   std::string_view species,
                                                   std::string_view record,
                                                   std::string_view component = "") {
    return snapshot.species.get(species).records.get(record).values(component);
}

/// A record of a species against x, whose particles a snapshot lists in order of cell.
[[nodiscard]] inline exact::Profile along_x(const Snapshot& snapshot, std::string_view species,
                                            std::string_view record,
                                            std::string_view component = "") {
    return {column_of(snapshot, species, "position", "x"),
            column_of(snapshot, species, record, component)};
}

/// Of a species' centre of mass.
[[nodiscard]] inline double mean_velocity(const Snapshot& snapshot, std::string_view species,
                                          std::string_view axis) {
    const std::vector<double> mass = column_of(snapshot, species, "mass");
    const std::vector<double> velocity = column_of(snapshot, species, "velocity", axis);
    return std::inner_product(mass.begin(), mass.end(), velocity.begin(), 0.0) /
           std::accumulate(mass.begin(), mass.end(), 0.0);
}

/// Of any component of any particle. NaN if any is.
[[nodiscard]] inline double largest_of(const Snapshot& snapshot, std::string_view species,
                                       std::string_view record) {
    return largest_in(snapshot.species.get(species).records.get(record));
}

/// Of the velocity, in any cell. NaN if any is.
[[nodiscard]] inline double fastest_component(const Snapshot& snapshot) {
    return largest_in(snapshot.mesh.value().records.get("velocity"));
}

}  // namespace ejecta::verify
