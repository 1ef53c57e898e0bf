#include "exec/device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "ejecta/error.hpp"
#include "exec/cpu/cpu.hpp"
#include "with_cuda.inc"
#if EJECTA_WITH_CUDA
#include "exec/cuda/cuda.hpp"
#endif

namespace ejecta::exec {
namespace {

std::optional<std::size_t> gpu_number(std::string_view request) {
    constexpr std::string_view kPrefix = "cuda:";
    if (request == "cuda" || request == "auto") return 0;
    if (!request.starts_with(kPrefix)) return std::nullopt;
    std::size_t number = 0;
    const char* end = request.data() + request.size();
    const auto [stop, error] = std::from_chars(request.data() + kPrefix.size(), end, number);
    return error == std::errc{} && stop == end ? std::optional(number) : std::nullopt;
}

}  // namespace

void* Device::allocate(std::size_t bytes) {
    void* memory = allocate_zeroed(bytes);
    if (memory == nullptr) {
        throw Error(fmt::format(
            "{} is out of memory: {:.0f} MB more were needed, with {:.0f} MB in use. Use fewer "
            "cells or particles per cell, or precision \"mixed\"",
            id(), static_cast<double>(bytes) / 1e6, static_cast<double>(bytes_) / 1e6));
    }
    bytes_ += bytes;
    peak_bytes_ = std::max(peak_bytes_, bytes_);
    return memory;
}

void* Device::try_to_extend(void* memory, std::size_t bytes, std::size_t new_bytes) {
    void* longer = remap(memory, bytes, new_bytes);
    if (longer != nullptr) peak_bytes_ = std::max(peak_bytes_, bytes_ += new_bytes - bytes);
    return longer;
}

void Device::release(void* memory, std::size_t bytes) noexcept {
    deallocate(memory, bytes);
    bytes_ -= bytes;
}

void Device::record_time(const char* kernel, double seconds) {
    KernelTime& time = kernel_times_[kernel];
    ++time.launches;
    time.seconds += seconds;
}

#if !EJECTA_WITH_CUDA
GpuList list_gpus() { return {{}, "this build has no CUDA code; build again with nvcc on PATH"}; }
#endif

std::unique_ptr<Device> open_device(std::string_view request, int threads) {
    if (request == "cpu") return std::make_unique<Cpu>(threads);
    const std::optional<std::size_t> number = gpu_number(request);
    if (!number) {
        throw InputError(fmt::format(
            "--device: \"{}\" is not a device; use auto, cpu, cuda or cuda:N", request));
    }
    const GpuList gpus = list_gpus();
#if EJECTA_WITH_CUDA
    if (*number < gpus.descriptions.size())
        return std::make_unique<Cuda>(static_cast<int>(*number));
#endif
    if (request == "auto") return std::make_unique<Cpu>(threads);
    if (gpus.descriptions.empty()) {
        throw InputError(fmt::format("--device {}: no GPU can be used ({}). Use --device cpu",
                                     request, gpus.why_none));
    }
    throw InputError(fmt::format("--device {}: the last GPU is cuda:{}; see `ejecta devices`",
                                 request, gpus.descriptions.size() - 1));
}

}  // namespace ejecta::exec
