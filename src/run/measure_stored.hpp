// `ejecta measure`.
#pragma once

#include <optional>
#include <ostream>

#include "ejecta/simulation.hpp"

namespace ejecta::run {

struct MeasureOptions {
    std::filesystem::path run;
    std::filesystem::path out;             ///< by default `measured`, in the run
    std::optional<std::int64_t> snapshot;  ///< from 0, or back from the end; by default all
    DeviceChoice device;
};

/// That of the run. Throws InputError if the folder holds none.
[[nodiscard]] Configuration configuration_of_run(const std::filesystem::path& run);

/// If the configuration asks for no measure, it takes those that are obvious.
void measure_stored_run(Configuration configuration, const MeasureOptions& options,
                        std::ostream& report, std::ostream& messages);

}  // namespace ejecta::run
