// Each rank's device, and the way between two ranks' devices.
#pragma once

#include "ejecta/simulation.hpp"
#include "exec/device.hpp"
#include "parallel/communicator.hpp"

namespace ejecta::parallel {

/// Turns "auto" and "cuda" into this rank's GPU, and no number of threads into its share of the
/// cores. All ranks must call it.
[[nodiscard]] DeviceChoice device_for_rank(Communicator& communicator, DeviceChoice choice);

/// As `Communicator::exchange`, for messages in a device's memory.
void exchange_on_device(Communicator& communicator, exec::Device& device, const Exchange& traffic);

}  // namespace ejecta::parallel
