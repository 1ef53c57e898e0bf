#pragma once

#include <variant>

#include "exec/device.hpp"

namespace ejecta::exec {

/// Launches whichever kernel a variant holds, in a range of its name. One that has `kInLanes` is a
/// lane kernel of doubles, and one that has `tile_bytes()` takes tiles. exec/launch_instance.hpp
/// has the definition.
template <DeviceKind Kind, class Kernels>
void launch_on(Device& device, Index count, const Kernels& kernels);

}  // namespace ejecta::exec
