#pragma once

#include <variant>

#include "exec/device.hpp"
#include "exec/reproducible_sum.hpp"

namespace ejecta::exec {

/// Launches whichever kernel a variant holds, in a range of its name. One that has `kInLanes` is a
/// lane kernel of doubles, and one that has `tile_bytes()` takes tiles. exec/launch_instance.hpp
/// has the definition.
template <DeviceKind Kind, class Kernels>
void launch_on(Device& device, Index count, const Kernels& kernels);

/// The same for live items, with no range of its own, and not for tiles.
template <DeviceKind Kind, class Kernels>
void launch_on(Device& device, const Live& items, const Kernels& kernels);

/// Adds the terms of whichever kernel a variant holds to `totals`, which are on the device.
template <DeviceKind Kind, class Kernels>
void sum_on(Device& device, const Live& items, const Kernels& kernels, ReproducibleSum* totals);

}  // namespace ejecta::exec
