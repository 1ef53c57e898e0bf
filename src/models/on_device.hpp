// CMake must `ejecta_tell_of_cuda` each source that includes this.
#pragma once

#include "exec/device.hpp"

namespace ejecta {

/// Calls `make.operator()<Kind>()` for the device's kind. Code for a GPU is named only if built.
template <class Make>
auto on_device([[maybe_unused]] const exec::Device& device, Make make) {
#ifdef EJECTA_WITH_CUDA
    if (device.kind() == exec::DeviceKind::kCuda)
        return make.template operator()<exec::DeviceKind::kCuda>();
#endif
    return make.template operator()<exec::DeviceKind::kCpu>();
}

}  // namespace ejecta
