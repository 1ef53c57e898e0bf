// The GPU's side of exec/tiles.hpp: a block for each tile.
#pragma once

#include <algorithm>
#include <limits>

#include "exec/cuda/cuda.hpp"
#include "exec/math.hpp"
#include "exec/slot.hpp"

namespace ejecta::exec {
namespace cuda {

class Team {
public:
    EJECTA_HD Team(std::byte* memory, Index rank, Index size)
        : memory_(memory), rank_(rank), size_(size) {}

    [[nodiscard]] EJECTA_HD std::byte* memory() const { return memory_; }

    template <class Real, class Body>
    EJECTA_HD void sweep(Index count, Body body) const {
        each(count, [&](Index item) { body(Slot{item}); });
    }

    template <class Real, class Body>
    [[nodiscard]] EJECTA_HD Real least(Index count, Body body) const {
        Real lowest = std::numeric_limits<Real>::infinity();
        each(count, [&](Index item) { lowest = min(body(Slot{item}), lowest); });
        return lowest;
    }

    template <class Body>
    EJECTA_HD void each(Index count, Body body) const {
#ifdef __CUDA_ARCH__
#pragma unroll 1
#endif
        for (Index item = rank_; item < count; item += size_) body(item);
#ifdef __CUDA_ARCH__
        __syncthreads();
#endif
    }

    template <class Body>
    EJECTA_HD void each(Index rows, Index columns, Body body) const {
        each(rows * columns, [&](Index item) { body(item / columns, item % columns); });
    }

private:
    std::byte* memory_;
    Index rank_;
    Index size_;
};

/// Shared memory admits three blocks, so nothing is gained by spilling registers for more.
template <class Kernel>
__global__ void __launch_bounds__(Cuda::kBlock, 3)
    each_tile(const __grid_constant__ Kernel kernel) {
    extern __shared__ double tile_memory[];
    kernel(Team(reinterpret_cast<std::byte*>(tile_memory), static_cast<Index>(threadIdx.x),
                static_cast<Index>(blockDim.x)),
           static_cast<Index>(blockIdx.x));
}

}  // namespace cuda

/// Three blocks fit a multiprocessor's shared memory, and there are a few for each of the largest
/// GPU's multiprocessors.
inline TileLimits tile_limits(const Cuda& /*device*/) { return {32 << 10, 512, sizeof(double)}; }

template <class Kernel>
void for_each_tile(Cuda& device, Index tiles, Index slots, std::size_t bytes,
                   const Kernel& kernel) {
    const int threads = std::min(groups_of(Cuda::kWarp, slots) * Cuda::kWarp, Cuda::kBlock);
    device.launch(Kernel::kName, cuda::each_tile<Kernel>, Cuda::Grid{tiles, threads, bytes},
                  kernel);
}

}  // namespace ejecta::exec
