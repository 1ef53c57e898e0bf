#include "exec/gpus.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>

#include "gpu_code.inc"
#include "with_cuda.inc"

namespace ejecta::exec {

GpuCode built_gpu_code() { return {EJECTA_CUDA_VERSION, {EJECTA_MACHINE_CODE}, {EJECTA_PTX}}; }

std::string cuda_version_text(int version) {
    return fmt::format("{}.{}", version / 1000, version % 1000 / 10);
}

std::string describe(const GpuCode& code) {
    if (code.cuda == 0) return "none";
    std::string text = cuda_version_text(code.cuda) + ", for";
    for (const int capability : code.machine_code) text += fmt::format(" sm_{}", capability);
    for (const int capability : code.ptx) text += fmt::format(" compute_{}", capability);
    return text;
}

std::string mismatch(const GpuCode& code, int capability, int driver) {
    const auto is_not_newer = [&](int built) { return built <= capability; };
    const auto runs = [&](int built) {
        return built / 10 == capability / 10 && is_not_newer(built);
    };
    const bool has_ptx = std::ranges::any_of(code.ptx, is_not_newer);
    const bool is_unknown = code.machine_code.empty() && code.ptx.empty();
    if (is_unknown || std::ranges::any_of(code.machine_code, runs) ||
        (has_ptx && driver >= code.cuda))
        return "";
    const std::string rebuild = fmt::format("build again with -DEJECTA_GPUS={}", capability);
    if (has_ptx) {
        return fmt::format(
            "the driver (CUDA {}) is too old to compile this build (CUDA {}) for sm_{}; update "
            "the driver, or {}",
            cuda_version_text(driver), describe(code), capability, rebuild);
    }
    constexpr int kOldest = 70;
    constexpr int kOldestInCuda13 = 75;
    if (capability < kOldest)
        return fmt::format("sm_{} is too old: ejecta needs sm_{} or later", capability, kOldest);
    return fmt::format("this build (CUDA {}) has no code for sm_{}; {}{}", describe(code),
                       capability, rebuild, capability < kOldestInCuda13 ? " and CUDA 12" : "");
}

std::string Gpu::id() const { return fmt::format("cuda:{}", number); }

std::string Gpu::description() const {
    return fmt::format("{}, sm_{}, {:.1f} GB", name, capability,
                       static_cast<double>(total_bytes) / 1e9);
}

bool is_gpu_expected() {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets it
    if (const char* setting = std::getenv("CUDA_VISIBLE_DEVICES")) {
        const std::string_view visible = setting;  // Slurm writes NoDevFiles for none
        return !visible.empty() && !visible.starts_with('-') && visible != "NoDevFiles";
    }
    std::error_code unreadable;
    return std::filesystem::exists("/dev/nvidiactl", unreadable);
}

std::size_t gpu_reserve(std::size_t total_bytes) {
    constexpr std::size_t kOnALargeCard = 300'000'000;
    return std::min(kOnALargeCard, total_bytes / 16);
}

#if !EJECTA_WITH_CUDA
const GpuList& list_gpus() {
    static const GpuList none{
        0, {}, {}, "this build has no CUDA code; build again with nvcc on PATH"};
    return none;
}

void release_gpu(int /*number*/) {}
#endif

}  // namespace ejecta::exec
