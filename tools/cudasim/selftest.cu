// Checks the simulator: Thrust, CUB and the maths library against the host's results.
// With an argument, commits the named fault instead. Run through ./selftest.
#include <cooperative_groups.h>
#include <cooperative_groups/reduce.h>
#include <thrust/binary_search.h>
#include <thrust/copy.h>
#include <thrust/device_vector.h>
#include <thrust/merge.h>
#include <thrust/reduce.h>
#include <thrust/scan.h>
#include <thrust/sort.h>

#include <algorithm>
#include <cassert>
#include <cub/cub.cuh>
#include <numeric>
#include <nvtx3/nvtx3.hpp>
#include <random>
#include <string>
#include <thread>
#include <vector>

static int passed = 0, failed = 0;
static void check(bool ok, const std::string& what) {
    ++(ok ? passed : failed);
    if (!ok) std::printf("FAILED: %s\n", what.c_str());
}
template <class T>
static std::vector<T> fetch(const thrust::device_vector<T>& d) {
    std::vector<T> h(d.size());
    thrust::copy(d.begin(), d.end(), h.begin());
    return h;
}
template <class T>
static T* ptr(thrust::device_vector<T>& d) {
    return d.data().get();
}
template <class F>
static void with_scratch(F call) {
    size_t bytes = 0;
    call(nullptr, bytes);
    thrust::device_vector<char> scratch(bytes + 1);
    call(ptr(scratch), bytes);
}

constexpr int kFunctions = 20;
template <class T>
__host__ __device__ __noinline__ T maths(int which, T x) {
    switch (which) {
        case 0: return pow(x, T(1.4));
        case 1: return exp(-x);
        case 2: return log(x);
        case 3: return sin(x);
        case 4: return cos(x * T(1e9));
        case 5: return sqrt(x);
        case 6: return cbrt(x);
        case 7: return atan2(x, T(2));
        case 8: return 1 / x;
        case 9: return floor(x * 7) + rint(x) + ceil(-x);
        case 10: return fmin(x, T(1)) * fmax(x, T(3));
        case 11: return erf(x);
        case 12: return tanh(x);
        case 13: return fmod(x, T(0.75));
        case 14: return hypot(x, T(2));
        case 15: return expm1(x / 9);
        case 16: return log1p(x);
        case 17: return acos(x / 11);
        case 18: return T(int(x * -100) / 7 + (long long)(x * 1e5) % 13);
        default: return ldexp(copysign(x, T(-1)), 3);
    }
}
template <class T>
__global__ void apply(const T* x, T* y) {
    const int i = blockIdx.x * blockDim.x + threadIdx.x;
    y[i] = maths(i % kFunctions, x[i]);
}
template <class T>
static void test_maths(std::mt19937& random, double tolerance) {
    std::vector<T> x(4000);
    for (T& v : x) v = std::uniform_real_distribution<T>(0.01, 10)(random);
    thrust::device_vector<T> dx = x, dy(x.size());
    apply<<<40, 100>>>(ptr(dx), ptr(dy));
    const auto y = fetch(dy);
    for (int f = 0; f < kFunctions; ++f) {
        bool ok = true;
        for (size_t i = f; i < x.size(); i += kFunctions)
            ok &= std::abs(y[i] - maths(f, x[i])) <= tolerance * std::abs(maths(f, x[i]));
        check(ok, "maths " + std::to_string(f) + " in " + std::to_string(sizeof(T)) + " bytes");
    }
}

struct Table {
    double values[20];
};
__constant__ double offset;

__global__ void block_primitives(double* out, int* keys, const __grid_constant__ Table table) {
    using Scan = cub::BlockScan<double, 128>;
    using Sort = cub::BlockRadixSort<int, 128, 2>;
    using Warp = cub::WarpReduce<double>;
    __shared__ union {
        Scan::TempStorage scan;
        Sort::TempStorage sort;
        Warp::TempStorage warp[4];
    } scratch;
    extern __shared__ double mirror[];
    namespace cg = cooperative_groups;
    const int t = threadIdx.x;
    Scan(scratch.scan).ExclusiveSum(double(t), out[t]);
    mirror[t] = table.values[t % 20] + offset;
    __syncthreads();
    out[128 + t] = mirror[127 - t];
    int mine[2] = {(t * 37) % 256, ((t + 128) * 37) % 256};
    Sort(scratch.sort).Sort(mine);
    keys[2 * t] = mine[0], keys[2 * t + 1] = mine[1];
    __syncthreads();
    out[256 + t] = Warp(scratch.warp[t / 32]).HeadSegmentedSum(double(t), t % 4 == 0);
    out[384 + t] = cg::reduce(cg::tiled_partition<8>(cg::this_thread_block()), t, cg::plus<int>());
    out[512 + t] = __popc(__match_any_sync(~0U, t % 4)) + __syncthreads_count(t < 5);
}

__global__ void add(double* x, double amount) { x[threadIdx.x] += amount; }
__global__ void overrun(double* x) { x[threadIdx.x + 1] = 1; }
__global__ void scatter(double* x) { x[0] += threadIdx.x + blockIdx.x + 1; }
__global__ void no_barrier(double* x) {
    __shared__ double s[64];
    s[threadIdx.x] = threadIdx.x;
    x[threadIdx.x] = s[63 - threadIdx.x];
}
__global__ void asserts(double* x) { assert(x[0] > 0); }

static void commit(const std::string& fault) {
    thrust::device_vector<double> d(64);
    std::vector<double> host(64);
    double* freed = ptr(d);
    if (fault == "overrun") overrun<<<1, 64>>>(ptr(d));
    if (fault == "host-pointer") add<<<1, 64>>>(host.data(), 1);
    if (fault == "freed") {
        thrust::device_vector<double>().swap(d);
        add<<<1, 64>>>(freed, 1);
    }
    if (fault == "thread-race") scatter<<<1, 2>>>(ptr(d));
    if (fault == "block-race") scatter<<<2, 1>>>(ptr(d));
    if (fault == "shared-race") no_barrier<<<1, 64>>>(ptr(d));
    if (fault == "other-device") cudaSetDevice(1), add<<<1, 64>>>(ptr(d), 1);
    if (fault == "assert") asserts<<<1, 1>>>(ptr(d));
    cudaDeviceSynchronize();
}

static void test_algorithms(std::mt19937& random, int n) {
    nvtx3::scoped_range range("algorithms");
    const std::string size = " of " + std::to_string(n);
    std::vector<unsigned> keys(n), order(n);
    std::vector<double> values(n);
    for (int i = 0; i < n; ++i)
        keys[i] = random() % (n / 16 + 1), values[i] = double(random() % 1000) - 500, order[i] = i;
    thrust::device_vector<unsigned> dk = keys, dorder = order, dout(n);
    thrust::device_vector<double> dv = values, dsums(n);

    thrust::stable_sort_by_key(dk.begin(), dk.end(), dorder.begin());
    std::stable_sort(order.begin(), order.end(),
                     [&](unsigned a, unsigned b) { return keys[a] < keys[b]; });
    check(fetch(dorder) == order, "radix sort" + size);
    std::sort(keys.begin(), keys.end());

    const int cells = int(keys.back()) + 1;
    thrust::device_vector<unsigned> starts(cells + 1);
    thrust::lower_bound(dk.begin(), dk.end(), thrust::counting_iterator<unsigned>(0),
                        thrust::counting_iterator<unsigned>(cells + 1), starts.begin());
    std::vector<double> sums(cells), nonempty;
    for (int i = 0; i < n; ++i) sums[keys[i]] += values[i];
    for (int i = 0; i < n; ++i)
        if (i == 0 || keys[i] != keys[i - 1]) nonempty.push_back(sums[keys[i]]);
    thrust::device_vector<double> dcell(cells);
    with_scratch([&](void* s, size_t& b) {
        cub::DeviceSegmentedReduce::Sum(s, b, ptr(dv), ptr(dcell), cells, ptr(starts),
                                        ptr(starts) + 1);
    });
    check(fetch(dcell) == sums, "segmented reduce" + size);
    dsums.erase(
        thrust::reduce_by_key(dk.begin(), dk.end(), dv.begin(), dout.begin(), dsums.begin()).second,
        dsums.end());
    check(fetch(dsums) == nonempty, "reduce by key" + size);
    check(
        thrust::reduce(dv.begin(), dv.end()) == std::accumulate(values.begin(), values.end(), 0.0),
        "reduce" + size);

    std::vector<unsigned> expected(n);
    thrust::exclusive_scan(dk.begin(), dk.end(), dout.begin());
    std::exclusive_scan(keys.begin(), keys.end(), expected.begin(), 0U);
    check(fetch(dout) == expected, "scan" + size);

    const auto odd = [] __host__ __device__(unsigned v) { return (v & 1) != 0; };
    dout.erase(thrust::copy_if(dorder.begin(), dorder.end(), dout.begin(), odd), dout.end());
    expected.erase(std::copy_if(order.begin(), order.end(), expected.begin(), odd), expected.end());
    check(fetch(dout) == expected, "select" + size);

    dout.resize(2 * n), expected.resize(2 * n);
    thrust::merge(dk.begin(), dk.end(), dk.begin(), dk.end(), dout.begin());
    std::merge(keys.begin(), keys.end(), keys.begin(), keys.end(), expected.begin());
    check(fetch(dout) == expected, "merge" + size);

    thrust::device_vector<double> dsorted(n);
    with_scratch([&](void* s, size_t& b) {
        cub::DeviceSegmentedSort::SortKeys(s, b, ptr(dv), ptr(dsorted), n, cells, ptr(starts),
                                           ptr(starts) + 1);
    });
    const auto bounds = fetch(starts);
    for (int c = 0; c < cells; ++c)
        std::sort(values.begin() + bounds[c], values.begin() + bounds[c + 1]);
    check(fetch(dsorted) == values, "segmented sort" + size);

    thrust::transform(dv.begin(), dv.end(), dv.begin(), dv.begin(), thrust::plus<double>());
    thrust::sort(dv.begin(), dv.end(), [] __device__(double a, double b) { return a > b; });
    for (double& v : values) v += v;
    std::sort(values.rbegin(), values.rend());
    check(fetch(dv) == values, "transform and merge sort" + size);
}

static void test_block_primitives() {
    Table table;
    std::iota(table.values, table.values + 20, 0.0);
    const double half = 0.5;
    cudaMemcpyToSymbol(offset, &half, sizeof half);
    thrust::device_vector<double> dout(640);
    thrust::device_vector<int> dkeys(256);
    block_primitives<<<1, 128, 128 * sizeof(double)>>>(ptr(dout), ptr(dkeys), table);
    const auto out = fetch(dout);
    const auto keys = fetch(dkeys);
    bool ok = true;
    for (int t = 0; t < 128; ++t)
        ok &= out[t] == t * (t - 1) / 2 && out[128 + t] == (127 - t) % 20 + half &&
              (t % 4 || out[256 + t] == 4 * t + 6) && out[384 + t] == t / 8 * 64 + 28 &&
              out[512 + t] == 13 && keys[2 * t] == 2 * t && keys[2 * t + 1] == 2 * t + 1;
    check(ok, "block and warp primitives");
}

static void test_runtime() {
    cudaStream_t stream;
    cudaGraph_t graph;
    cudaGraphExec_t ready;
    double *pinned, *huge;
    thrust::device_vector<double> d(1);
    cudaStreamCreate(&stream), cudaMallocHost(&pinned, sizeof(double));
    *pinned = 0;
    cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal);
    add<<<1, 1, 0, stream>>>(ptr(d), 2);
    cudaMemcpyAsync(pinned, ptr(d), sizeof(double), cudaMemcpyDeviceToHost, stream);
    cudaStreamEndCapture(stream, &graph), cudaGraphInstantiate(&ready, graph);
    for (int i = 0; i < 3; ++i) cudaGraphLaunch(ready, stream);
    check(*pinned == 0, "work waits for a synchronisation");
    cudaStreamSynchronize(stream);
    check(*pinned == 6, "graph replay");
    add<<<0, 1>>>(ptr(d), 1);
    check(cudaGetLastError() != cudaSuccess, "an empty grid is refused");
    check(std::string(cudaGetErrorString(cudaMalloc(&huge, 1ULL << 40))) == "out of memory",
          "out of memory");
}

// With --devices 3 --arch 86,86,70.
static void test_devices() {
    cudaStream_t stream;
    cudaEvent_t event;
    double* value;
    cudaGetLastError();
    cudaEventCreate(&event), cudaSetDevice(1), cudaStreamCreate(&stream), cudaMalloc(&value, 8);
    const auto launch = [&](cudaStream_t into) {
        add<<<1, 1, 0, into>>>(value, 1);
        return cudaGetLastError();
    };
    check(launch(stream) == cudaSuccess, "a stream of the current device");
    std::thread([&] {
        check(launch(stream) == cudaErrorInvalidResourceHandle, "a thread has its own device");
    }).join();
    check(cudaEventRecord(event, stream) != cudaSuccess, "an event of another device");
    cudaSetDevice(2);
    check(launch(nullptr) == cudaErrorNoKernelImageForDevice, "a card older than the build");
    cudaSetDevice(0);
}

int main(int argc, char** argv) {
    if (argc > 1) return commit(argv[1]), 0;
    std::mt19937 random(1);
    for (int n : {1, 33, 1000, 60001}) test_algorithms(random, n);
    test_maths<double>(random, 1e-15);
    test_maths<float>(random, 5e-7);
    test_block_primitives();
    test_runtime();
    test_devices();
    std::printf("%d passed, %d failed\n", passed, failed);
    return failed != 0;
}
