#include "models/pic/solver/column_kernels.hpp"

#include "modelling/support/launcher.hpp"

namespace ejecta::pic {

void launch_on_columns(exec::Device& device, Index count, const binning::Kernels& kernel) {
    if (count == 0) return;
    const Launcher<binning::Kernels> launch(device);
    launch(count, kernel);
}

}  // namespace ejecta::pic
