#pragma once

#include "binning/kernels.hpp"
#include "exec/device.hpp"

namespace ejecta::pic {

/// Runs one of the kernels that every scheme, precision and dimension share.
void launch_on_columns(exec::Device& device, Index count, const binning::Kernels& kernel);

}  // namespace ejecta::pic
