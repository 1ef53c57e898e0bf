#pragma once

#include "exec/device.hpp"
#include "with_cuda.inc"

namespace ejecta {

/// Calls `make.operator()<Kind>()` for the device's kind. Code for a GPU is named only in a
/// CUDA build, where leaving it out of a model's kernels.cmake fails at the link.
template <class Make>
auto on_device([[maybe_unused]] const exec::Device& device, Make make) {
#if EJECTA_WITH_CUDA
    if (device.kind() == exec::DeviceKind::kCuda)
        return make.template operator()<exec::DeviceKind::kCuda>();
#endif
    return make.template operator()<exec::DeviceKind::kCpu>();
}

}  // namespace ejecta
