// Which GPU and which cores a rank takes.
#pragma once

#include "ejecta/simulation.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::parallel {

struct Placement {
    DeviceChoice choice;
    std::vector<std::string> warnings;
};

/// Turns "auto" and "cuda" into this rank's GPU, and no number of threads into its share of the
/// cores. All ranks must call it.
[[nodiscard]] Placement place_rank(Communicator& communicator, DeviceChoice choice);

}  // namespace ejecta::parallel
