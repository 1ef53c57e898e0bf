#include "sweep/sharing.hpp"

#include <omp.h>

#include <algorithm>

#include "exec/gpus.hpp"

namespace ejecta::sweep {

Sharing share_out(const SweepOptions& options, std::size_t points) {
    Sharing sharing;
    const std::string& asked = options.device.device;
    if ((asked == "auto" || asked == "cuda") && !options.part) {
        for (const exec::Gpu& gpu : exec::list_gpus().usable) sharing.devices.push_back(gpu.id());
    }
    if (sharing.devices.empty()) sharing.devices.push_back(asked);
    const std::size_t jobs = options.jobs > 0 ? options.jobs : sharing.devices.size();
    sharing.jobs = static_cast<int>(std::clamp<std::size_t>(points, 1, jobs));
    sharing.threads = options.device.threads > 0
                          ? options.device.threads
                          : std::max(omp_get_max_threads() / sharing.jobs, 1);
    return sharing;
}

}  // namespace ejecta::sweep
