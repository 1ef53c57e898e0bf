#include "exec/cuda/cuda.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "ejecta/error.hpp"
#include "exec/gpus.hpp"

// The runtime has these, but their header is a package of its own that many toolkits lack.
extern "C" cudaError_t cudaProfilerStart();
extern "C" cudaError_t cudaProfilerStop();

namespace ejecta::exec {
namespace {

constexpr std::size_t kPieceBytes = std::size_t{4} << 20;
constexpr const char* kQueuedKernel =
    "a queued kernel (CUDA_LAUNCH_BLOCKING=1 makes this message name it)";

/// A profiler sees the ranges within a step only if its kernels are launched one by one.
bool are_graphs_wanted() {
    const char* setting = std::getenv("EJECTA_GRAPHS");  // NOLINT(concurrency-mt-unsafe)
    return setting == nullptr || std::string_view(setting) != "0";
}

/// Whether something in this process has begun to use that GPU. Only the driver can say so without
/// beginning to.
bool has_context(int number) {
    using Query = int(int device, unsigned* flags, int* active);
    static Query* const query = [] {
        constexpr const char* kName = "cuDevicePrimaryCtxGetState";
        void* found = dlsym(RTLD_DEFAULT, kName);
        void* driver = found == nullptr ? dlopen("libcuda.so.1", RTLD_NOW | RTLD_NOLOAD) : nullptr;
        return reinterpret_cast<Query*>(driver != nullptr ? dlsym(driver, kName) : found);
    }();
    unsigned flags = 0;
    int active = 0;
    return query != nullptr && query(number, &flags, &active) == 0 && active != 0;
}

std::string remedy_for(cudaError_t status, const Gpu& gpu) {
    if (status == cudaErrorNoKernelImageForDevice || status == cudaErrorUnsupportedPtxVersion) {
        return fmt::format(
            ". This build has no code for sm_{0}: build again with -DEJECTA_GPUS={0}, or use "
            "--device cpu",
            gpu.capability);
    }
    return status == cudaErrorDevicesUnavailable
               ? ". Another process has it to itself; choose another with --device, or run one "
                 "job or rank on each GPU"
               : "";
}

}  // namespace

Cuda::Cuda(const Gpu& gpu) : gpu_(gpu) {
    int earlier = gpu.number;
    cudaGetDevice(&earlier);
    check(cudaSetDevice(gpu.number), "start-up");
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking), "start-up");
    check(cudaMallocHost(reinterpret_cast<void**>(&pinned_), 3 * kPieceBytes), "start-up");
    check(cudaEventCreateWithFlags(&mark_, cudaEventDisableTiming), "start-up");
    Cuda::restore_current(earlier);
}

Cuda::~Cuda() {
    const int earlier = Cuda::make_current();
    cudaStreamSynchronize(stream_);
    for (const Timer& timer : timers_) {
        cudaEventDestroy(timer.start);
        cudaEventDestroy(timer.stop);
    }
    Cuda::forget_replays();
    cudaEventDestroy(mark_);
    cudaFreeHost(pinned_);
    if (lent_ != nullptr) cudaFreeHost(lent_);
    partial_sums_ = {};
    cub_space_ = {};
    first_arrival_ = {};
    by_item_ = {};
    stayed_ = {};
    cudaStreamDestroy(stream_);
    Cuda::restore_current(earlier);
}

// It has succeeded once, so it fails only on a GPU that has failed, which the next call reports.
int Cuda::make_current() const {
    int earlier = gpu_.number;
    cudaGetDevice(&earlier);
    cudaSetDevice(gpu_.number);
    return earlier;
}

// A thread that has chosen none reports the first GPU, and choosing that would take hold of it.
void Cuda::restore_current(int earlier) const noexcept {
    if (earlier != gpu_.number && has_context(earlier)) cudaSetDevice(earlier);
}

std::string Cuda::id() const { return gpu_.id(); }

std::string Cuda::description() const { return gpu_.description(); }

std::size_t Cuda::unallocated_bytes() const {
    const InUse in_use(*this);
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "the query of its memory");
    return free;
}

std::size_t Cuda::free_bytes() const {
    const std::size_t free = unallocated_bytes();
    return free - std::min(free, gpu_reserve(gpu_.total_bytes));
}

void Cuda::check(cudaError_t status, const char* what) const {
    if (status == cudaSuccess) return;
    cudaGetLastError();  // or a later call of CUB's would take it for its own
    throw Error(fmt::format("{} failed in {}: {}{}", id(), what, cudaGetErrorString(status),
                            remedy_for(status, gpu_)));
}

// A step cannot be left half done, so on a full card it goes on in the host's memory, and the run
// can then be saved. The driver is left some room, since it has no such way out.
void* Cuda::allocate_zeroed(std::size_t bytes) {
    const bool has_room = used_bytes() + bytes < gpu_.total_bytes / 64 ||  // the query is slow
                          bytes + gpu_reserve(gpu_.total_bytes) / 4 <= unallocated_bytes();
    void* memory = nullptr;
    const cudaError_t status = has_room ? cudaMalloc(&memory, bytes) : cudaErrorMemoryAllocation;
    if (status == cudaErrorMemoryAllocation) {
        memory = allocate_on_host(bytes);
        cudaGetLastError();
    } else {
        check(status, "allocation");
    }
    if (memory != nullptr) check(cudaMemsetAsync(memory, 0, bytes, stream_), "allocation");
    return memory;
}

void* Cuda::allocate_on_host(std::size_t bytes) {
    void* memory = nullptr;
    if (bytes > free_host_bytes() / 2 ||
        cudaHostAlloc(&memory, bytes, cudaHostAllocMapped) != cudaSuccess)
        return nullptr;
    overflow_.insert(memory);
    overflow_bytes_ += bytes;
    return memory;
}

void Cuda::deallocate(void* memory, std::size_t bytes) noexcept {
    if (overflow_.erase(memory) == 0) {
        cudaFree(memory);
        return;
    }
    cudaStreamSynchronize(stream_);
    cudaFreeHost(memory);
    overflow_bytes_ -= bytes;
}

// CUDA does not promise when it reads pageable memory, nor that it will not wait to do so.
void Cuda::upload(void* to, const void* from_host, std::size_t bytes) {
    const auto* from = static_cast<const std::byte*>(from_host);
    if (std::greater_equal{}(from, lent_) && std::less{}(from, lent_ + lent_bytes_)) {
        copy(to, from, bytes);
        return;
    }
    for (std::size_t at = 0; at < bytes; at += kPieceBytes) {
        const std::size_t size = std::min(kPieceBytes, bytes - at);
        if (uploading_ + size > kPieceBytes) wait();
        std::byte* staging =
            pinned_ + 2 * kPieceBytes + std::exchange(uploading_, uploading_ + size);
        std::copy_n(from + at, size, staging);
        copy(static_cast<std::byte*>(to) + at, staging, size);
    }
}

void Cuda::copy(void* to, const void* from, std::size_t bytes) {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, stream_), "copy");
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
    copy(to, from, bytes);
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
    uploading_ = 0;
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

void Cuda::capture(bool on) {
    wait();  // so that the window holds whole steps
    check(on ? cudaProfilerStart() : cudaProfilerStop(), "profiling");
    Device::capture(on);
}

void* Cuda::partial_sums(std::size_t bytes) {
    reserve_scratch(partial_sums_, bytes);
    return partial_sums_.data();
}

}  // namespace ejecta::exec
