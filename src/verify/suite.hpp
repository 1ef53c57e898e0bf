// `ejecta verify`, against exact solutions, and `ejecta validate`, against experiments.
#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

#include "ejecta/simulation.hpp"

namespace ejecta::verify {

enum class Suite { kVerify, kValidate };

struct SuiteOptions {
    Suite suite = Suite::kVerify;
    /// Cases, the sets "quick" and "all", or configuration files. None means "quick".
    std::vector<std::string> names;
    DeviceChoice device;
    std::string precision = "double";  ///< "mixed" holds for the models that offer it
    bool json = false;
    std::filesystem::path out;  ///< if given, a folder for the curves, which `ejecta plot` draws
    bool overwrite = false;
};

/// Prints the findings to `report`, and returns whether every check passed.
[[nodiscard]] bool run_suite(const SuiteOptions& options, std::ostream& report);

[[nodiscard]] std::string list_cases(Suite suite);

}  // namespace ejecta::verify
