#include <cuda_runtime_api.h>
#include <fmt/core.h>

#include <bit>

#include "exec/gpus.hpp"

namespace ejecta::exec {
namespace {

std::string why_no_driver(cudaError_t status, int driver) {
    if (status == cudaErrorSystemDriverMismatch)
        return "the NVIDIA driver's library and its kernel module differ; restart the machine";
    if (status != cudaErrorInsufficientDriver && status != cudaErrorStubLibrary)
        return cudaGetErrorString(status);
    constexpr int kMajor = CUDART_VERSION / 1000;
    constexpr int kLeastDriver = kMajor >= 13 ? 580 : 525;
    if (driver == 0 || status == cudaErrorStubLibrary) return "there is no NVIDIA driver";
    return fmt::format(
        "the NVIDIA driver runs only CUDA {}, and this build needs CUDA {}; install driver {} or "
        "later{}",
        cuda_version_text(driver), kMajor, kLeastDriver,
        driver >= 12000 ? ", or build again with CUDA 12" : "");
}

Gpu inspect(int number, int driver) {
    Gpu gpu;
    gpu.number = number;
    cudaDeviceProp card{};
    if (const cudaError_t status = cudaGetDeviceProperties(&card, number); status != cudaSuccess) {
        gpu.name = "unknown GPU";
        gpu.mismatch = cudaGetErrorString(status);
        return gpu;
    }
    gpu.name = static_cast<const char*>(card.name);
    gpu.capability = 10 * card.major + card.minor;
    gpu.total_bytes = card.totalGlobalMem;
    gpu.uuid = std::bit_cast<Gpu::Uuid>(card.uuid);
    cudaDeviceGetAttribute(&gpu.singles_per_double, cudaDevAttrSingleToDoublePrecisionPerfRatio,
                           number);
    int mode = cudaComputeModeDefault;
    cudaDeviceGetAttribute(&mode, cudaDevAttrComputeMode, number);
    gpu.is_exclusive = mode == cudaComputeModeExclusiveProcess;
    gpu.mismatch = mode == cudaComputeModeProhibited
                       ? "its compute mode is \"prohibited\"; change that with nvidia-smi -c"
                       : mismatch(built_gpu_code(), gpu.capability, driver);
    return gpu;
}

GpuList ask_the_driver() {
    GpuList gpus;
    cudaDriverGetVersion(&gpus.driver);
    int count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    for (int number = 0; status == cudaSuccess && number < count; ++number) {
        const Gpu& gpu = gpus.all.emplace_back(inspect(number, gpus.driver));
        if (gpu.mismatch.empty()) gpus.usable.push_back(gpu);
    }
    cudaGetLastError();  // or CUB would take it for its own
    if (!gpus.usable.empty()) return gpus;
    gpus.why_none = status != cudaSuccess ? why_no_driver(status, gpus.driver)
                    : gpus.all.empty()    ? "the driver reports no GPU"
                                          : gpus.all[0].mismatch;
    return gpus;
}

}  // namespace

const GpuList& list_gpus() {
    static const GpuList gpus = ask_the_driver();
    return gpus;
}

void release_gpu(int number) {
    if (cudaSetDevice(number) == cudaSuccess) cudaDeviceReset();
}

}  // namespace ejecta::exec
