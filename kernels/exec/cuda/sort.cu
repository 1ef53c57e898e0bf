// The only file that includes CUB, which is slow to compile. It is used on integers alone, where
// the order of additions cannot matter.
#include <bit>
#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

#include "exec/cuda/loops.cuh"

namespace ejecta::exec {
namespace {

struct NumberItems {
    static constexpr const char* kName = "number_items";
    Index* items;

    __device__ void operator()(Index item) const { items[item] = item; }
};

}  // namespace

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
    const Buffer<Index> items(*this, count);
    const Buffer<unsigned> sorted_keys(*this, count);
    for_each(*this, count, NumberItems{items.data()});
    const int bits = std::bit_width(static_cast<unsigned>(largest_key) | 1U);
    std::size_t bytes = 0;
    const auto sort = [&](void* space) {
        check(cub::DeviceRadixSort::SortPairs(space, bytes, reinterpret_cast<const unsigned*>(keys),
                                              sorted_keys.data(), items.data(), order, count, 0,
                                              bits, stream_),
              "sort");
    };
    sort(nullptr);
    const Buffer<std::byte> space(*this, bytes);
    start_timer("sort");
    sort(space.data());
    stop_timer();
    wait();
}

}  // namespace ejecta::exec
