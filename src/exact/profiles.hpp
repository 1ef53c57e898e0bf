#pragma once

#include <string>
#include <vector>

#include "ejecta/configuration.hpp"

namespace ejecta::exact {

/// JSON for `ejecta exact`: Riemann's or Sedov's solution at each time, or at `time.end` if there
/// are none. Throws InputError if neither belongs to the configuration.
[[nodiscard]] std::string exact_profiles(const Configuration& resolved, std::vector<double> times);

}  // namespace ejecta::exact
