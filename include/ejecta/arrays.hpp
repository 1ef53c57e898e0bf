// Single arrays of a simulation. They are named as in Python: "density", "velocity_x", "id".
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace ejecta {

/// The name of one component of a record.
[[nodiscard]] inline std::string array_name(const std::string& record,
                                            const std::string& component) {
    return component.empty() ? record : record + "_" + component;
}

/// What `Simulation::fetch` is to read.
struct Wanted {
    std::vector<std::string> fields{};
    std::string species{};
    std::vector<std::string> columns{};  ///< of that species

    [[nodiscard]] bool has_field(const std::string& name) const {
        return std::find(fields.begin(), fields.end(), name) != fields.end();
    }
    [[nodiscard]] bool has_column(const std::string& name) const {
        return std::find(columns.begin(), columns.end(), name) != columns.end();
    }
};

/// A column in the memory of a simulation's device. It outlasts later steps, and the simulation.
struct DeviceArray {
    std::shared_ptr<void> data;  ///< doubles; or for "id", unsigned integers of 64 bits
    std::size_t size = 0;
    int gpu = -1;  ///< negative if it is the host's memory
};

}  // namespace ejecta
