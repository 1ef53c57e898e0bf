#pragma once

#include <filesystem>
#include <ostream>

#include "ejecta/simulation.hpp"

namespace ejecta::materials_test {

struct Options {
    std::vector<Configuration> configurations;
    std::vector<std::string> variations;  ///< as `sweep --vary` takes them
    DeviceChoice device;
    std::filesystem::path out = "runs/materials";
    bool overwrite = false;
};

/// `ejecta materials-test`: prints the table, and writes it and its curves to the folder.
void compare_materials(const Options& options, std::ostream& report, std::ostream& messages);

}  // namespace ejecta::materials_test
