// What the models build their snapshots from.
#pragma once

#include <utility>
#include <vector>

#include "ejecta/state.hpp"

namespace ejecta {

inline constexpr Dimension kLength{1, 0, 0};
inline constexpr Dimension kMassUnit{0, 1, 0};
inline constexpr Dimension kVelocity{1, 0, -1};
inline constexpr Dimension kDensity{-3, 1, 0};
inline constexpr Dimension kPressure{-1, 1, -2};
inline constexpr Dimension kSpecificEnergy{2, 0, -2};

/// A vector in one dimension.
[[nodiscard]] inline Record along(const std::string& axis, Dimension dimension,
                                  std::vector<double> values) {
    Record record{dimension, {}};
    record.components.push_back({axis, std::move(values)});
    return record;
}

[[nodiscard]] inline Record scalar(Dimension dimension, std::vector<double> values) {
    return along("", dimension, std::move(values));
}

struct FlowFields {
    std::vector<double> density;
    std::vector<double> velocity;
    std::vector<double> pressure;
    std::vector<double> energy;
};

[[nodiscard]] inline Mesh flow_mesh(const Axis& axis, FlowFields fields) {
    Mesh mesh{false, {axis}, {}};
    mesh.records.push_back({"density", scalar(kDensity, std::move(fields.density))});
    mesh.records.push_back({"pressure", scalar(kPressure, std::move(fields.pressure))});
    mesh.records.push_back(
        {"specific_internal_energy", scalar(kSpecificEnergy, std::move(fields.energy))});
    mesh.records.push_back({"velocity", along(axis.name, kVelocity, std::move(fields.velocity))});
    return mesh;
}

}  // namespace ejecta
