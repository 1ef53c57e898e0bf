// The only file that includes CUB and Thrust, which are slow to compile. They are used on integers
// alone, where the order of additions cannot matter.
#include <thrust/copy.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>

#include <bit>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

#include "exec/cuda/loops.cuh"

namespace ejecta::exec {
namespace {

struct NumberItems {
    static constexpr const char* kName = "number_items";
    const Index* keys;
    unsigned* copied_keys;
    Index* items;

    __device__ void operator()(Index item) const {
        copied_keys[item] = keys[item];
        items[item] = item;
    }
};

struct IsSet {
    __host__ __device__ bool operator()(std::uint8_t flag) const { return flag != 0; }
};

/// So that Thrust's working memory is counted, and can overflow to the host like any other.
struct ArenaAllocator {
    using value_type = char;
    Arena* arena;

    char* allocate(std::ptrdiff_t bytes) const { return arena->array<char>(bytes); }
    void deallocate(char* /*memory*/, std::size_t /*bytes*/) const {}
};

}  // namespace

Index Cuda::select(const std::uint8_t* flags, Index count, Index* chosen) {
    if (count == 0) return 0;
    Arena arena(*this);
    ArenaAllocator allocator{&arena};
    const thrust::counting_iterator<Index> first(0);
    start_timer("select");
    const Index* end = thrust::copy_if(thrust::cuda::par(allocator).on(stream_), first,
                                       first + count, flags, chosen, IsSet{});
    stop_timer();
    return static_cast<Index>(end - chosen);
}

std::size_t Cuda::reserve_scan(Index count) {
    std::size_t bytes = 0;
    Index* none = nullptr;
    check(cub::DeviceScan::ExclusiveSum(nullptr, bytes, none, none, count, stream_), "scan");
    reserve_scratch(cub_space_, bytes);
    return bytes;
}

void Cuda::exclusive_scan(Index* values, Index count) {
    if (count == 0) return;
    std::size_t bytes = reserve_scan(count);
    start_timer("scan");
    check(cub::DeviceScan::ExclusiveSum(cub_space_.data(), bytes, values, values, count, stream_),
          "scan");
    stop_timer();
}

void Cuda::stable_order(const Index* keys, Index count, Index largest_key, Index* order) {
    if (count == 0) return;
    const auto size = static_cast<std::size_t>(count);
    by_item_.reserve(*this, 3 * size);
    auto* key_space = reinterpret_cast<unsigned*>(by_item_.data());
    cub::DoubleBuffer<unsigned> sorted_keys(key_space, key_space + size);
    cub::DoubleBuffer<Index> items(order, by_item_.data() + 2 * size);
    for_each(*this, count, NumberItems{keys, key_space, order});
    const int bits = std::bit_width(static_cast<unsigned>(largest_key) | 1U);
    std::size_t bytes = 0;
    const auto sort = [&](void* space) {
        check(cub::DeviceRadixSort::SortPairs(space, bytes, sorted_keys, items, count, 0, bits,
                                              stream_),
              "sort");
    };
    sort(nullptr);
    reserve_scratch(cub_space_, bytes);
    start_timer("sort");
    sort(cub_space_.data());
    stop_timer();
    if (items.Current() != order) copy(order, items.Current(), size * sizeof(Index));
}

}  // namespace ejecta::exec
