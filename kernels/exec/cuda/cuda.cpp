#include "exec/cuda/cuda.hpp"

#include <fmt/core.h>
#include <nvtx3/nvToolsExt.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "ejecta/error.hpp"

// The runtime has these, but their header is a package of its own that many toolkits lack.
extern "C" cudaError_t cudaProfilerStart();
extern "C" cudaError_t cudaProfilerStop();

namespace ejecta::exec {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{8} << 20;
constexpr const char* kQueuedKernel =
    "a queued kernel (CUDA_LAUNCH_BLOCKING=1 makes this message name it)";

/// A profiler sees the ranges within a step only if its kernels are launched one by one.
bool are_graphs_wanted() {
    const char* setting = std::getenv("EJECTA_GRAPHS");  // NOLINT(concurrency-mt-unsafe)
    return setting == nullptr || std::string_view(setting) != "0";
}

std::string describe_gpu(int number) {
    cudaDeviceProp gpu{};
    if (cudaGetDeviceProperties(&gpu, number) != cudaSuccess) return "unknown GPU";
    return fmt::format("{}, sm_{}{}, {:.1f} GB", static_cast<const char*>(gpu.name), gpu.major,
                       gpu.minor, static_cast<double>(gpu.totalGlobalMem) / 1e9);
}

}  // namespace

GpuList list_gpus() {
    int count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status != cudaSuccess) {
        cudaGetLastError();
        if (status == cudaErrorInsufficientDriver || status == cudaErrorStubLibrary) {
            return {{},
                    fmt::format("the NVIDIA driver is missing, or too old for CUDA {}",
                                CUDART_VERSION / 1000)};
        }
        return {{}, cudaGetErrorString(status)};
    }
    GpuList gpus;
    for (int number = 0; number < count; ++number) {
        gpus.descriptions.push_back(describe_gpu(number));
    }
    if (count == 0) gpus.why_none = "the driver reports no GPU";
    return gpus;
}

Cuda::Cuda(int number) : number_(number) {
    check(cudaSetDevice(number), "start-up");
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "start-up");
    check(cudaMallocHost(reinterpret_cast<void**>(&pinned_), 2 * kPieceBytes), "start-up");
    check(cudaEventCreateWithFlags(&mark_, cudaEventDisableTiming), "start-up");
}

Cuda::~Cuda() {
    cudaStreamSynchronize(stream_);
    for (const Timer& timer : timers_) {
        cudaEventDestroy(timer.start);
        cudaEventDestroy(timer.stop);
    }
    Cuda::forget_replays();
    cudaEventDestroy(mark_);
    cudaFreeHost(pinned_);
    if (lent_ != nullptr) cudaFreeHost(lent_);
    cudaStreamDestroy(stream_);
}

std::string Cuda::id() const { return fmt::format("cuda:{}", number_); }

std::string Cuda::description() const { return describe_gpu(number_); }

std::size_t Cuda::free_bytes() const {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "the query of its memory");
    return free;
}

void Cuda::check(cudaError_t status, const char* what) const {
    if (status == cudaSuccess) return;
    const bool wrong_code =
        status == cudaErrorNoKernelImageForDevice || status == cudaErrorUnsupportedPtxVersion;
    throw Error(fmt::format("{} failed in {}: {}{}", id(), what, cudaGetErrorString(status),
                            wrong_code ? ". This build has no code for that GPU: build again with "
                                         "-DCMAKE_CUDA_ARCHITECTURES=native, or use --device cpu"
                                       : ""));
}

void* Cuda::allocate_zeroed(std::size_t bytes) {
    void* memory = nullptr;
    const cudaError_t status = cudaMalloc(&memory, bytes);
    if (status == cudaErrorMemoryAllocation) {
        cudaGetLastError();
        return nullptr;
    }
    check(status, "allocation");
    check(cudaMemsetAsync(memory, 0, bytes, stream_), "allocation");
    return memory;
}

void Cuda::deallocate(void* memory, std::size_t /*bytes*/) noexcept { cudaFree(memory); }

void Cuda::upload(void* to, const void* from_host, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from_host, bytes, cudaMemcpyHostToDevice, stream_), "upload");
}

void Cuda::copy(void* to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice, stream_), "copy");
}

void Cuda::clear(void* memory, std::size_t bytes) {
    check(cudaMemsetAsync(memory, 0, bytes, stream_), "clearing memory");
}

std::byte* Cuda::pinned(std::size_t bytes) {
    if (lent_ != nullptr && bytes <= lent_bytes_) return lent_;
    wait();
    if (lent_ != nullptr) cudaFreeHost(std::exchange(lent_, nullptr));
    lent_bytes_ = std::max(bytes + bytes / 2, kPieceBytes);
    check(cudaMallocHost(reinterpret_cast<void**>(&lent_), lent_bytes_), "pinning host memory");
    return lent_;
}

void Cuda::start_download(std::byte* to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_), "download");
}

void Cuda::download(void* to_host, const void* from, std::size_t bytes) {
    auto* next = static_cast<std::byte*>(to_host);
    download_pieces(from, bytes, [&](const std::byte* piece, std::size_t size) {
        next = std::copy_n(piece, size, next);
    });
}

/// The next piece crosses the bus while the host empties the last.
void Cuda::download_pieces(const void* from, std::size_t bytes, const TakePiece& take) {
    const auto staging = [&](std::size_t at) { return pinned_ + at % (2 * kPieceBytes); };
    const auto size = [&](std::size_t at) { return std::min(kPieceBytes, bytes - at); };
    const auto request = [&](std::size_t at) {
        if (at < bytes)
            start_download(staging(at), static_cast<const std::byte*>(from) + at, size(at));
    };
    request(0);
    for (std::size_t at = 0; at < bytes; at += kPieceBytes) {
        wait();
        request(at + kPieceBytes);
        take(staging(at), size(at));
    }
}

void Cuda::wait() {
    check(cudaStreamSynchronize(stream_), kQueuedKernel);
    for (std::size_t n = 0; n < running_timers_; ++n) {
        float milliseconds = 0;
        check(cudaEventElapsedTime(&milliseconds, timers_[n].start, timers_[n].stop), "timing");
        record_time(timers_[n].kernel, 1e-3 * static_cast<double>(milliseconds));
    }
    running_timers_ = 0;
}

void Cuda::mark() { check(cudaEventRecord(mark_, stream_), "marking the stream"); }

void Cuda::wait_for_mark() { check(cudaEventSynchronize(mark_), kQueuedKernel); }

// The first call with a key sizes the working memory, which a recording could not.
void Cuda::replay(const ReplayKey& key, const std::function<void()>& launch) {
    constexpr std::size_t kMostGraphs = 8;
    const auto known = graphs_.find(key);
    static const bool uses_graphs = are_graphs_wanted();
    if (timing() || !uses_graphs || known == graphs_.end()) {
        if (graphs_.size() >= kMostGraphs) forget_replays();
        launch();
        graphs_.try_emplace(key, nullptr);
        return;
    }
    if (known->second == nullptr) known->second = record_graph(launch);
    check(cudaGraphLaunch(known->second, stream_), "replaying a step");
}

cudaGraphExec_t Cuda::record_graph(const std::function<void()>& launch) {
    check(cudaStreamBeginCapture(stream_, cudaStreamCaptureModeThreadLocal), "recording a step");
    cudaGraph_t graph = nullptr;
    try {
        launch();
    } catch (...) {
        if (cudaStreamEndCapture(stream_, &graph) == cudaSuccess) cudaGraphDestroy(graph);
        throw;
    }
    check(cudaStreamEndCapture(stream_, &graph), "recording a step");
    cudaGraphExec_t ready = nullptr;
    const cudaError_t status = cudaGraphInstantiateWithFlags(&ready, graph, 0);
    cudaGraphDestroy(graph);
    check(status, "recording a step");
    return ready;
}

void Cuda::forget_replays() {
    for (const auto& [key, graph] : graphs_) {
        if (graph != nullptr) cudaGraphExecDestroy(graph);
    }
    graphs_.clear();
}

void Cuda::reserve_scratch(Buffer<std::byte>& scratch, std::size_t bytes) {
    if (bytes <= scratch.size()) return;
    forget_replays();
    scratch.reserve(*this, bytes);
}

void Cuda::start_timer(const char* kernel) {
    if (!timing()) return;
    if (running_timers_ == timers_.size()) {
        Timer& timer = timers_.emplace_back();
        check(cudaEventCreate(&timer.start), "timing");
        check(cudaEventCreate(&timer.stop), "timing");
    }
    timers_[running_timers_].kernel = kernel;
    check(cudaEventRecord(timers_[running_timers_].start, stream_), "timing");
}

void Cuda::stop_timer() {
    if (timing()) check(cudaEventRecord(timers_[running_timers_++].stop, stream_), "timing");
}

void Cuda::capture(bool on) { check(on ? cudaProfilerStart() : cudaProfilerStop(), "profiling"); }

void Cuda::open_range(const char* name) { nvtxRangePushA(name); }

void Cuda::close_range() noexcept { nvtxRangePop(); }

void* Cuda::partial_sums(std::size_t bytes) {
    reserve_scratch(partial_sums_, bytes);
    return partial_sums_.data();
}

}  // namespace ejecta::exec
