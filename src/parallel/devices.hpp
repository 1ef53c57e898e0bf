// Each rank's device, and the way between two ranks' devices.
#pragma once

#include "ejecta/simulation.hpp"
#include "exec/device.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::parallel {

/// Turns "auto" and "cuda" into this rank's GPU, and no number of threads into its share of the
/// cores. All ranks must call it.
[[nodiscard]] DeviceChoice own_share(Team& team, DeviceChoice choice);

/// As `Team::trade`, for parcels in a device's memory.
void trade_on_device(Team& team, exec::Device& device, const Mail& mail);

}  // namespace ejecta::parallel
