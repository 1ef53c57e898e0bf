#include "run/devices.hpp"

#include <fmt/core.h>

#include "config/document.hpp"
#include "exec/gpus.hpp"

namespace ejecta::run {

std::string list_devices() {
    const exec::GpuList& gpus = exec::list_gpus();
    std::string text = fmt::format("{:<8}{}\n", "cpu", exec::open_device("cpu")->description());
    for (const exec::Gpu& gpu : gpus.all) {
        text += fmt::format("{:<8}{}{}\n", gpu.id(), gpu.description(),
                            gpu.mismatch.empty() ? "" : "; it cannot be used: " + gpu.mismatch);
    }
    if (gpus.all.empty()) text += fmt::format("No GPU can be used: {}.\n", gpus.why_none);
    return text + fmt::format("--device auto chooses {}{}.\n", exec::device_named("auto"),
                              gpus.usable.empty() ? "" : ", or cpu for a very small run");
}

std::vector<std::string> missed_gpu(const Plan& plan, const std::string& request) {
    if (request != "auto") return {};
    const exec::GpuList& gpus = exec::list_gpus();
    if (!gpus.usable.empty() || (gpus.all.empty() && !exec::is_gpu_expected()) ||
        !plan.wants_gpu(request))
        return {};
    return {fmt::format(
        "this runs on the CPU, though there seems to be a GPU: {}. `ejecta doctor` says more, and "
        "--device cpu silences this",
        gpus.why_none)};
}

std::string device_hint(const Plan& plan, const Configuration& resolved, const std::string& request,
                        const std::string& device) {
    if (const exec::Gpu* gpu = exec::gpu_named(device)) {
        const config::Document document(resolved.json(), resolved.source());
        const config::Node precision = document.root()["precision"];
        if (!gpu->is_slow_in_double() || !precision.exists() || precision.text() != "double")
            return "";
        return fmt::format(
            "This GPU is {} times slower in double precision than in single; try --set "
            "precision=mixed.\n",
            gpu->singles_per_double);
    }
    return request == "auto" && !plan.needs_cpu() && !exec::list_gpus().usable.empty()
               ? "The run is too small to gain from the GPU; --device cuda takes it all the same.\n"
               : "";
}

}  // namespace ejecta::run
