// The CUDA runtime API. All streams share one queue, which runs only when the host waits,
// so a result that is read without synchronising is stale here too.
#include <cuda_runtime_api.h>
#include <dlfcn.h>

#include <chrono>
#include <cstdio>
#include <mutex>
#include <utility>

#include "cards.hpp"
#include "fat_binary.hpp"
#include "report.hpp"

using namespace cudasim;

namespace {

using Work = std::function<void()>;
using Graph = std::vector<Work>;

constexpr int kDefaultShared = 48 << 10, kOptInShared = 99 << 10, kSharedPerSm = 100 << 10;
constexpr int kMultiprocessors = 4, kThreadsPerSm = 1536;
constexpr size_t kQueueLimit = 1024;

struct FatBinary {
    const u8* image;
    std::unique_ptr<Module> module;
};
struct Symbol {
    FatBinary* binary;
    std::string name;
};
struct Stream {
    int card;
};
struct Event {
    int card = current_card();
    std::chrono::steady_clock::time_point time;
};
struct Configuration {
    dim3 grid, block;
    size_t shared;
    cudaStream_t stream;
};

struct Runtime {
    std::recursive_mutex mutex;
    std::map<const void*, Symbol> symbols;
    std::vector<Work> queue;
    Graph* capture = nullptr;
};
Runtime& runtime() {
    static Runtime& instance = *new Runtime;
    return instance;
}

thread_local cudaError_t last_error = cudaSuccess;
thread_local Configuration configurations[8];
thread_local int configuration_depth = 0;

#define LOCKED const std::lock_guard lock(runtime().mutex)

cudaError_t fail(cudaError_t error) { return last_error = error; }

#define HOLDING \
    LOCKED;     \
    if (const cudaError_t refusal = take_hold(current_card())) return fail(refusal)

int card_of(cudaStream_t stream) {
    const bool is_default = !stream || stream == cudaStreamLegacy || stream == cudaStreamPerThread;
    return is_default ? current_card() : reinterpret_cast<Stream*>(stream)->card;
}

// --drop NAME:N leaves out the Nth launch of the kernels whose names have NAME.
bool is_dropped(const std::string& name) {
    static const std::string& wanted = *new std::string(text_setting("CUDASIM_DROP"));
    static long launches = 0;
    const size_t colon = wanted.rfind(':');
    return colon != std::string::npos && name.find(wanted.substr(0, colon)) != std::string::npos &&
           ++launches == std::stol(wanted.substr(colon + 1));
}

const Symbol& symbol_of(const void* host) {
    const auto found = runtime().symbols.find(host);
    if (found == runtime().symbols.end()) fault("a kernel or device variable was never registered");
    FatBinary& binary = *found->second.binary;
    if (!binary.module) binary.module = std::make_unique<Module>(extract_ptx(binary.image));
    return found->second;
}
Kernel& kernel_of(const void* host) {
    return symbol_of(host).binary->module->kernel(symbol_of(host).name);
}
char* variable_of(const void* host) {
    return std::bit_cast<char*>(
        symbol_of(host).binary->module->variable(symbol_of(host).name)->address);
}

void drain() {
    for (Work& work : std::exchange(runtime().queue, {})) work();
}

cudaError_t enqueue(Work work) {
    LOCKED;
    (runtime().capture ? *runtime().capture : runtime().queue).push_back(std::move(work));
    if (runtime().queue.size() >= kQueueLimit) drain();
    return cudaSuccess;
}

cudaError_t wait() {
    LOCKED;
    if (runtime().capture) return fail(cudaErrorStreamCaptureUnsupported);
    report().host_waits += !runtime().queue.empty();
    drain();
    return cudaSuccess;
}

Allocation* allocation_of(const void* pointer) {
    return find_allocation(reinterpret_cast<u64>(pointer));
}
bool is_device(const Allocation* a) { return a && a->kind == Allocation::Device; }

u8* bytes_of(const void* pointer, size_t size) {
    const Allocation* a = allocation_of(pointer);
    if (!a) return static_cast<u8*>(const_cast<void*>(pointer));
    const u64 offset = reinterpret_cast<u64>(pointer) - a->address;
    if (offset + size > a->size)
        fault("a copy or fill of " + std::to_string(size) + " bytes at offset " +
              std::to_string(offset) + " overruns an allocation of " + std::to_string(a->size));
    return a->bytes + offset;
}

cudaError_t allocate_into(void** out, size_t size, Allocation::Kind kind) {
    HOLDING;
    *out = nullptr;
    if (size == 0) return cudaSuccess;
    const Allocation* a = allocate(size, kind);
    if (!a) return fail(cudaErrorMemoryAllocation);
    ++report().allocations;
    *out = std::bit_cast<void*>(a->address);
    return cudaSuccess;
}

void release_pointer(void* pointer) {
    if (!pointer) return;
    Allocation* a = allocation_of(pointer);
    if (!a || a->address != reinterpret_cast<u64>(pointer))
        fault("freeing a pointer that is not a live allocation");
    release(a);
}

cudaError_t free_now(void* pointer) {
    LOCKED;
    if (const cudaError_t error = wait()) return error;
    release_pointer(pointer);
    return cudaSuccess;
}

int attribute(cudaDeviceAttr which, int card) {
    switch (which) {
        case cudaDevAttrMaxThreadsPerBlock:
        case cudaDevAttrMaxBlockDimX:
        case cudaDevAttrMaxBlockDimY: return 1024;
        case cudaDevAttrMaxBlockDimZ: return 64;
        case cudaDevAttrMaxGridDimX: return 0x7FFFFFFF;
        case cudaDevAttrMaxGridDimY:
        case cudaDevAttrMaxGridDimZ: return 65535;
        case cudaDevAttrMaxSharedMemoryPerBlock: return kDefaultShared;
        case cudaDevAttrMaxSharedMemoryPerBlockOptin: return kOptInShared;
        case cudaDevAttrMaxSharedMemoryPerMultiprocessor: return kSharedPerSm;
        case cudaDevAttrTotalConstantMemory:
        case cudaDevAttrMaxRegistersPerBlock:
        case cudaDevAttrMaxRegistersPerMultiprocessor: return 65536;
        case cudaDevAttrWarpSize: return kLanes;
        case cudaDevAttrMultiProcessorCount: return kMultiprocessors;
        case cudaDevAttrMaxThreadsPerMultiProcessor: return kThreadsPerSm;
        case cudaDevAttrMaxBlocksPerMultiprocessor: return 16;
        case cudaDevAttrComputeCapabilityMajor: return card_arch(card) / 10;
        case cudaDevAttrComputeCapabilityMinor: return card_arch(card) % 10;
        case cudaDevAttrSingleToDoublePrecisionPerfRatio:
            return card_arch(card) % 10 == 0 && card_arch(card) <= 100 ? 2 : 64;
        case cudaDevAttrComputeMode:
            return text_setting("CUDASIM_EXCLUSIVE").empty() ? cudaComputeModeDefault
                                                             : cudaComputeModeExclusiveProcess;
        case cudaDevAttrL2CacheSize: return 6 << 20;
        case cudaDevAttrUnifiedAddressing:
        case cudaDevAttrManagedMemory:
        case cudaDevAttrCanMapHostMemory:
        case cudaDevAttrMemoryPoolsSupported: return 1;
        default: return 0;
    }
}

// NVIDIA's own runtime knows the text of each error without a driver.
const char* error_text(const char* function, cudaError_t error) {
    static void* real = dlmopen(LM_ID_NEWLM, CUDASIM_REAL_RUNTIME, RTLD_NOW);
    return real ? reinterpret_cast<const char* (*)(cudaError_t)>(dlsym(real, function))(error)
                : "CUDA error";
}

}  // namespace

extern "C" {

// ---- Registration and launch, called by the code that nvcc generates

void** __cudaRegisterFatBinary(void* wrapper) {
    return reinterpret_cast<void**>(new FatBinary{static_cast<const u8**>(wrapper)[1], nullptr});
}
void __cudaRegisterFatBinaryEnd(void**) {}
void __cudaUnregisterFatBinary(void**) {}
char __cudaInitModule(void**) { return 1; }
void __cudaRegisterVar(void** binary, const char* host, char*, const char* name) {
    LOCKED;
    runtime().symbols.try_emplace(host, Symbol{reinterpret_cast<FatBinary*>(binary), name});
}
void __cudaRegisterFunction(void** binary, const char* host, char*, const char* name) {
    __cudaRegisterVar(binary, host, nullptr, name);
    report().unlaunched.insert(name);
}
unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared, cudaStream_t stream) {
    configurations[configuration_depth++] = {grid, block, shared, stream};
    return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared,
                                       cudaStream_t* stream) {
    const Configuration& c = configurations[--configuration_depth];
    *grid = c.grid, *block = c.block, *shared = c.shared, *stream = c.stream;
    return cudaSuccess;
}

cudaError_t cudaLaunchKernel(const void* host, dim3 g, dim3 b, void** arguments, size_t shared,
                             cudaStream_t stream) {
    HOLDING;
    const int card = current_card();
    if (card_of(stream) != card) return fail(cudaErrorInvalidResourceHandle);
    if (const cudaError_t refusal = suits_card(symbol_of(host).binary->image, card_arch(card)))
        return fail(refusal);
    Kernel& kernel = kernel_of(host);
    const u64 threads = u64(b.x) * b.y * b.z;
    if (!threads || threads > kernel.max_threads || b.z > 64 || !g.x || !g.y || !g.z ||
        g.x > 0x7FFFFFFF || g.y > 65535 || g.z > 65535)
        return fail(cudaErrorInvalidConfiguration);
    if (s64(shared) > (kernel.max_dynamic_shared >= 0 ? kernel.max_dynamic_shared
                                                      : kDefaultShared - s64(kernel.shared_bytes)))
        return fail(cudaErrorInvalidValue);
    std::vector<u8> params(kernel.param_bytes);
    for (size_t i = 0; i < kernel.params.size(); ++i)
        std::memcpy(&params[kernel.params[i].offset], arguments[i], kernel.params[i].size);
    if (report().kernels.insert(&kernel).second) report().unlaunched.erase(symbol_of(host).name);
    if (!Report::open_ranges().empty()) kernel.range = Report::open_ranges().back();
    return enqueue([=, &kernel] {
        running_card() = card;
        if (is_dropped(kernel.name)) return;
        launch(kernel, {g.x, g.y, g.z}, {b.x, b.y, b.z}, u32(shared), params);
    });
}
cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* c, const void* host, void** arguments) {
    return cudaLaunchKernel(host, c->gridDim, c->blockDim, arguments, c->dynamicSmemBytes,
                            c->stream);
}
cudaError_t __cudaGetKernel(const void** kernel, const void* host) {
    return *kernel = host, cudaSuccess;
}
cudaError_t __cudaLaunchKernel(const void* host, dim3 grid, dim3 block, void** arguments,
                               size_t shared, cudaStream_t stream) {
    return cudaLaunchKernel(host, grid, block, arguments, shared, stream);
}
cudaError_t cudaLaunchHostFunc(cudaStream_t, cudaHostFn_t function, void* data) {
    return enqueue([=] { function(data); });
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* out, const void* host) {
    HOLDING;
    const Kernel& kernel = kernel_of(host);
    *out = {};
    out->sharedSizeBytes = kernel.shared_bytes;
    out->localSizeBytes = kernel.local_bytes;
    out->maxThreadsPerBlock = int(kernel.max_threads);
    out->maxDynamicSharedSizeBytes = kDefaultShared - int(kernel.shared_bytes);
    out->numRegs = 32;
    out->ptxVersion = kernel.module->target;
    out->binaryVersion = kArch;
    return cudaSuccess;
}
cudaError_t cudaFuncSetAttribute(const void* host, cudaFuncAttribute which, int value) {
    LOCKED;
    if (which != cudaFuncAttributeMaxDynamicSharedMemorySize) return cudaSuccess;
    if (value + int(kernel_of(host).shared_bytes) > kOptInShared)
        return fail(cudaErrorInvalidValue);
    return kernel_of(host).max_dynamic_shared = value, cudaSuccess;
}
cudaError_t cudaFuncSetCacheConfig(const void*, cudaFuncCache) { return cudaSuccess; }
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, const void* host,
                                                          int threads, size_t shared) {
    LOCKED;
    *blocks = std::min({16, kThreadsPerSm / threads,
                        int(kSharedPerSm / (kernel_of(host).shared_bytes + shared + 1024))});
    return cudaSuccess;
}
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void* host,
                                                                   int threads, size_t shared,
                                                                   unsigned) {
    return cudaOccupancyMaxActiveBlocksPerMultiprocessor(blocks, host, threads, shared);
}

// ---- Devices and errors

cudaError_t cudaGetDeviceCount(int* count) {
    *count = 0;
    if (driver_version() / 1000 < CUDART_VERSION / 1000) return fail(cudaErrorInsufficientDriver);
    return (*count = card_count()) ? cudaSuccess : fail(cudaErrorNoDevice);
}
cudaError_t cudaGetDevice(int* device) {
    return *device = current_card(), card_count() ? cudaSuccess : fail(cudaErrorNoDevice);
}
cudaError_t cudaSetDevice(int device) {
    LOCKED;
    if (const cudaError_t refusal = take_hold(device)) return fail(refusal);
    return current_card() = device, cudaSuccess;
}
cudaError_t cudaSetDeviceFlags(unsigned) { return cudaSuccess; }
cudaError_t cudaDeviceReset() {
    LOCKED;
    if (const cudaError_t error = wait()) return error;
    return let_go(current_card()), cudaSuccess;
}
// The one call of the driver's that is here.
int cuDevicePrimaryCtxGetState(int device, unsigned* flags, int* active) {
    LOCKED;
    return *flags = 0, *active = is_held(device), 0;
}
cudaError_t cudaDeviceSynchronize() { return wait(); }
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr which, int device) {
    return *value = attribute(which, device), cudaSuccess;
}
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* p, int device) {
    if (device < 0 || device >= card_count()) return fail(cudaErrorInvalidDevice);
    *p = {};
    std::snprintf(p->name, sizeof p->name, "cudasim (simulated sm_%d)", card_arch(device));
    p->major = card_arch(device) / 10, p->minor = card_arch(device) % 10;
    p->uuid.bytes[0] = char(device + 1);
    p->totalGlobalMem = memory_capacity();
    p->sharedMemPerBlock = kDefaultShared, p->sharedMemPerBlockOptin = kOptInShared,
    p->sharedMemPerMultiprocessor = kSharedPerSm;
    p->regsPerBlock = p->regsPerMultiprocessor = 65536;
    p->warpSize = kLanes, p->multiProcessorCount = kMultiprocessors,
    p->maxThreadsPerMultiProcessor = kThreadsPerSm;
    p->maxThreadsPerBlock = p->maxThreadsDim[0] = p->maxThreadsDim[1] = 1024,
    p->maxThreadsDim[2] = 64;
    p->maxGridSize[0] = 0x7FFFFFFF, p->maxGridSize[1] = p->maxGridSize[2] = 65535;
    p->l2CacheSize = attribute(cudaDevAttrL2CacheSize, device);
    p->unifiedAddressing = p->managedMemory = p->canMapHostMemory = p->memoryPoolsSupported = 1;
    return cudaSuccess;
}
cudaError_t cudaDriverGetVersion(int* version) { return *version = driver_version(), cudaSuccess; }
cudaError_t cudaRuntimeGetVersion(int* version) { return *version = CUDART_VERSION, cudaSuccess; }
cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }
const char* cudaGetErrorName(cudaError_t error) { return error_text("cudaGetErrorName", error); }
const char* cudaGetErrorString(cudaError_t error) {
    return error_text("cudaGetErrorString", error);
}
cudaError_t cudaProfilerStart() { return cudaSuccess; }
cudaError_t cudaProfilerStop() { return cudaSuccess; }

// ---- Memory

cudaError_t cudaMalloc(void** out, size_t size) {
    return allocate_into(out, size, Allocation::Device);
}
cudaError_t cudaMallocAsync(void** out, size_t size, cudaStream_t) { return cudaMalloc(out, size); }
cudaError_t cudaMallocManaged(void** out, size_t size, unsigned) {
    return allocate_into(out, size, Allocation::Managed);
}
cudaError_t cudaMallocHost(void** out, size_t size) {
    return allocate_into(out, size, Allocation::Pinned);
}
cudaError_t cudaHostAlloc(void** out, size_t size, unsigned) { return cudaMallocHost(out, size); }
cudaError_t cudaHostGetDevicePointer(void** device, void* host, unsigned) {
    return *device = host, cudaSuccess;
}
cudaError_t cudaHostRegister(void* host, size_t size, unsigned) {
    LOCKED;
    return allocate(size, Allocation::Registered, host), cudaSuccess;
}
cudaError_t cudaHostUnregister(void* host) { return free_now(host); }
cudaError_t cudaFree(void* pointer) { return free_now(pointer); }
cudaError_t cudaFreeHost(void* pointer) { return free_now(pointer); }
cudaError_t cudaFreeAsync(void* pointer, cudaStream_t) {
    return enqueue([=] { release_pointer(pointer); });
}
cudaError_t cudaDeviceGetDefaultMemPool(cudaMemPool_t* pool, int) {
    return *pool = nullptr, cudaSuccess;
}
cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t, cudaMemPoolAttr, void*) { return cudaSuccess; }
cudaError_t cudaMemGetInfo(size_t* free, size_t* total) {
    HOLDING;
    return *free = (*total = memory_capacity()) - memory_in_use(current_card()), cudaSuccess;
}
cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* out, const void* pointer) {
    LOCKED;
    const Allocation* a = allocation_of(pointer);
    *out = {};
    out->type = !a                               ? cudaMemoryTypeUnregistered
                : is_device(a)                   ? cudaMemoryTypeDevice
                : a->kind == Allocation::Managed ? cudaMemoryTypeManaged
                                                 : cudaMemoryTypeHost;
    out->devicePointer = a ? const_cast<void*>(pointer) : nullptr;
    out->hostPointer = is_device(a) ? nullptr : const_cast<void*>(pointer);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t size, cudaMemcpyKind kind,
                            cudaStream_t) {
    LOCKED;
    if (size == 0) return cudaSuccess;
    const Allocation *target = allocation_of(to), *source = allocation_of(from);
    if ((!target && (kind == cudaMemcpyHostToDevice || kind == cudaMemcpyDeviceToDevice)) ||
        (!source && (kind == cudaMemcpyDeviceToHost || kind == cudaMemcpyDeviceToDevice)))
        fault("a copy names as device memory a pointer that is not");
    u64& traffic = !is_device(target)  ? report().bytes_to_host
                   : is_device(source) ? report().bytes_on_device
                                       : report().bytes_to_device;
    report().pageable_copies += !source || !target;
    // Pageable memory is staged at once as a source, and waited for as a target.
    const std::vector<u8> staged(bytes_of(from, size), bytes_of(from, size) + (source ? 0 : size));
    enqueue([=, &traffic] {
        std::memmove(bytes_of(to, size), staged.empty() ? bytes_of(from, size) : staged.data(),
                     size);
        traffic += size;
    });
    return target ? cudaSuccess : wait();
}
cudaError_t cudaMemcpy(void* to, const void* from, size_t size, cudaMemcpyKind kind) {
    cudaMemcpyAsync(to, from, size, kind, nullptr);
    return wait();
}
cudaError_t cudaMemcpy2DAsync(void* to, size_t to_pitch, const void* from, size_t from_pitch,
                              size_t width, size_t height, cudaMemcpyKind kind,
                              cudaStream_t stream) {
    for (size_t row = 0; row < height; ++row)
        if (const cudaError_t error = cudaMemcpyAsync(
                static_cast<u8*>(to) + row * to_pitch,
                static_cast<const u8*>(from) + row * from_pitch, width, kind, stream))
            return error;
    return cudaSuccess;
}
cudaError_t cudaMemcpy2D(void* to, size_t to_pitch, const void* from, size_t from_pitch,
                         size_t width, size_t height, cudaMemcpyKind kind) {
    cudaMemcpy2DAsync(to, to_pitch, from, from_pitch, width, height, kind, nullptr);
    return wait();
}
cudaError_t cudaMemsetAsync(void* to, int value, size_t size, cudaStream_t) {
    LOCKED;
    if (size == 0) return cudaSuccess;
    if (!allocation_of(to)) return fail(cudaErrorInvalidValue);
    return enqueue(
        [=] { std::memset(bytes_of(to, size), value, size), report().bytes_on_device += size; });
}
cudaError_t cudaMemset(void* to, int value, size_t size) {
    return cudaMemsetAsync(to, value, size, nullptr);
}
cudaError_t cudaGetSymbolAddress(void** out, const void* symbol) {
    LOCKED;
    return *out = variable_of(symbol), cudaSuccess;
}
cudaError_t cudaMemcpyToSymbolAsync(const void* symbol, const void* from, size_t size,
                                    size_t offset, cudaMemcpyKind kind, cudaStream_t stream) {
    LOCKED;
    return cudaMemcpyAsync(variable_of(symbol) + offset, from, size, kind, stream);
}
cudaError_t cudaMemcpyToSymbol(const void* symbol, const void* from, size_t size, size_t offset,
                               cudaMemcpyKind kind) {
    LOCKED;
    return cudaMemcpy(variable_of(symbol) + offset, from, size, kind);
}
cudaError_t cudaMemcpyFromSymbol(void* to, const void* symbol, size_t size, size_t offset,
                                 cudaMemcpyKind kind) {
    LOCKED;
    return cudaMemcpy(to, variable_of(symbol) + offset, size, kind);
}

// ---- Streams, events and captured graphs

cudaError_t cudaStreamCreate(cudaStream_t* stream) {
    HOLDING;
    return *stream = reinterpret_cast<cudaStream_t>(new Stream{current_card()}), cudaSuccess;
}
cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned) {
    return cudaStreamCreate(stream);
}
cudaError_t cudaStreamCreateWithPriority(cudaStream_t* stream, unsigned, int) {
    return cudaStreamCreate(stream);
}
cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    return delete reinterpret_cast<Stream*>(stream), cudaSuccess;
}
cudaError_t cudaStreamSynchronize(cudaStream_t) { return wait(); }
cudaError_t cudaStreamQuery(cudaStream_t) { return wait(); }
cudaError_t cudaStreamWaitEvent(cudaStream_t, cudaEvent_t, unsigned) { return cudaSuccess; }

cudaError_t cudaEventCreate(cudaEvent_t* event) {
    return *event = reinterpret_cast<cudaEvent_t>(new auto(std::make_shared<Event>())), cudaSuccess;
}
cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned) {
    return cudaEventCreate(event);
}
cudaError_t cudaEventDestroy(cudaEvent_t event) {
    return delete reinterpret_cast<std::shared_ptr<Event>*>(event), cudaSuccess;
}
cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    if ((*reinterpret_cast<std::shared_ptr<Event>*>(event))->card != card_of(stream))
        return fail(cudaErrorInvalidResourceHandle);
    return enqueue([e = *reinterpret_cast<std::shared_ptr<Event>*>(event)] {
        e->time = std::chrono::steady_clock::now();
    });
}
cudaError_t cudaEventSynchronize(cudaEvent_t) { return wait(); }
cudaError_t cudaEventQuery(cudaEvent_t) { return wait(); }
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t stop) {
    const auto time = [](cudaEvent_t e) {
        return (*reinterpret_cast<std::shared_ptr<Event>*>(e))->time;
    };
    return *milliseconds =
               std::chrono::duration<float, std::milli>(time(stop) - time(start)).count(),
           cudaSuccess;
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode) {
    LOCKED;
    if (!stream || stream == cudaStreamLegacy) return fail(cudaErrorStreamCaptureUnsupported);
    return runtime().capture = new Graph, cudaSuccess;
}
cudaError_t cudaStreamEndCapture(cudaStream_t, cudaGraph_t* graph) {
    LOCKED;
    return *graph = reinterpret_cast<cudaGraph_t>(std::exchange(runtime().capture, nullptr)),
           cudaSuccess;
}
cudaError_t cudaStreamIsCapturing(cudaStream_t, cudaStreamCaptureStatus* status) {
    return *status =
               runtime().capture ? cudaStreamCaptureStatusActive : cudaStreamCaptureStatusNone,
           cudaSuccess;
}
cudaError_t cudaGraphInstantiate(cudaGraphExec_t* ready, cudaGraph_t graph, unsigned long long) {
    return *ready = reinterpret_cast<cudaGraphExec_t>(new Graph(*reinterpret_cast<Graph*>(graph))),
           cudaSuccess;
}
cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t* ready, cudaGraph_t graph,
                                          unsigned long long) {
    return cudaGraphInstantiate(ready, graph, 0);
}
cudaError_t cudaGraphExecUpdate(cudaGraphExec_t ready, cudaGraph_t graph,
                                cudaGraphExecUpdateResultInfo* result) {
    Graph &old = *reinterpret_cast<Graph*>(ready), &updated = *reinterpret_cast<Graph*>(graph);
    *result = {};
    if (old.size() != updated.size())
        return result->result = cudaGraphExecUpdateErrorTopologyChanged,
               fail(cudaErrorGraphExecUpdateFailure);
    return old = updated, cudaSuccess;
}
cudaError_t cudaGraphLaunch(cudaGraphExec_t ready, cudaStream_t stream) {
    LOCKED;
    if (card_of(stream) != current_card()) return fail(cudaErrorInvalidResourceHandle);
    ++report().graph_launches;
    for (const Work& work : *reinterpret_cast<Graph*>(ready)) enqueue(work);
    return cudaSuccess;
}
cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
    return delete reinterpret_cast<Graph*>(graph), cudaSuccess;
}
cudaError_t cudaGraphExecDestroy(cudaGraphExec_t ready) {
    return delete reinterpret_cast<Graph*>(ready), cudaSuccess;
}

}  // extern "C"
