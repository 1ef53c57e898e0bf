// `ejecta doctor`.
#pragma once

#include <filesystem>
#include <ostream>

#include "ejecta/simulation.hpp"

namespace ejecta::doctor {

struct Options {
    DeviceChoice device;
    std::filesystem::path out = "runs";
    std::string only;  ///< a part of the names of the cases to run
    std::string mpi;   ///< the library, which only the program knows
    bool json = false;
};

/// Returns false if something has failed.
[[nodiscard]] bool examine(const Options& options, std::ostream& report);

}  // namespace ejecta::doctor
