#include "exec/device.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "ejecta/error.hpp"
#include "exec/cpu/cpu.hpp"
#include "exec/gpus.hpp"
#include "with_cuda.inc"
#if EJECTA_WITH_CUDA
#include "exec/cuda/cuda.hpp"
#endif

namespace ejecta::exec {
namespace {

std::optional<std::size_t> gpu_number(std::string_view request) {
    constexpr std::string_view kPrefix = "cuda:";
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
            "{} is out of memory: {:.3g} MB more were needed, with {:.0f} MB in use. Use fewer "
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

std::string device_named(std::string_view request) {
    if (request == "cpu") return "cpu";
    const std::optional<std::size_t> number = gpu_number(request);
    if (!number && request != "auto" && request != "cuda") {
        throw InputError(fmt::format(
            "--device: \"{}\" is not a device; use auto, cpu, cuda or cuda:N", request));
    }
    const GpuList& gpus = list_gpus();
    if (gpus.usable.empty()) {
        if (request == "auto") return "cpu";
        throw InputError(fmt::format("--device {}: no GPU can be used ({}). Use --device cpu",
                                     request, gpus.why_none));
    }
    if (!number) return gpus.usable[0].id();
    if (*number >= gpus.all.size()) {
        throw InputError(fmt::format("--device {}: the last GPU is {}; see `ejecta devices`",
                                     request, gpus.all.back().id()));
    }
    const Gpu& gpu = gpus.all[*number];
    if (gpu.mismatch.empty()) return gpu.id();
    throw InputError(fmt::format("--device {}: {}", request, gpu.mismatch));
}

std::unique_ptr<Device> open_device(std::string_view request, int threads) {
    [[maybe_unused]] const std::optional<std::size_t> number = gpu_number(device_named(request));
#if EJECTA_WITH_CUDA
    if (number) return std::make_unique<Cuda>(list_gpus().all[*number]);
#endif
    return std::make_unique<Cpu>(threads);
}

const Gpu* gpu_named(std::string_view id) {
    const std::optional<std::size_t> number = gpu_number(id);
    return number && *number < list_gpus().all.size() ? &list_gpus().all[*number] : nullptr;
}

}  // namespace ejecta::exec
