#include "run/devices.hpp"

#include <fmt/core.h>

#include "exec/device.hpp"

namespace ejecta::run {

std::string list_devices() {
    const exec::GpuList gpus = exec::list_gpus();
    std::string text = fmt::format("{:<8}{}\n", "cpu", exec::open_device("cpu")->description());
    for (std::size_t n = 0; n < gpus.descriptions.size(); ++n) {
        text += fmt::format("cuda:{:<3}{}\n", n, gpus.descriptions[n]);
    }
    if (gpus.descriptions.empty()) text += fmt::format("No GPU can be used: {}.\n", gpus.why_none);
    return text +
           fmt::format("--device auto chooses {}.\n", gpus.descriptions.empty() ? "cpu" : "cuda:0");
}

}  // namespace ejecta::run
