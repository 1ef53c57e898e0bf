#pragma once

#include "ejecta/state.hpp"
#include "exec/device.hpp"
#include "models/pic/input/problem.hpp"

namespace ejecta::pic::measure {

/// Those of the problem's measures that one moment can give. Throws InputError if the file lacks
/// what they need.
[[nodiscard]] Results measure_stored(exec::Device& device, Problem problem,
                                     const Snapshot& snapshot, const std::string& source);

}  // namespace ejecta::pic::measure
