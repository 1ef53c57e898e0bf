// The sums of exec/cell_tiles.hpp on the GPU. A block takes a tile, and stages its items into
// shared memory with coalesced loads. A thread then sums one cell's items for one line of nodes,
// and neighbouring cells' threads join their sums within the warp.
#pragma once

#include "exec/cuda/loops.cuh"

namespace ejecta::exec {
namespace cuda {

template <class Real, class Kernel>
struct TileBlock {
    using Record = typename Kernel::Record;
    static constexpr int kD = Record::kDimension;
    using Given = Contribution<Real, kD, Record::kCornerGroups>;
    static constexpr int kTerms = sizeof(Given) / sizeof(Real);

    /// Centres and corners have warps of their own, so that no warp does both.
    static constexpr int kCentreThreads =
        Cuda::kWarp * groups_of(Cuda::kWarp, Record::kCentreLines* kTileCells);
    static constexpr int kCornerLines = Record::kCornerGroups * Record::kCornerLines;
    static constexpr int kThreads =
        kCentreThreads + Cuda::kWarp * groups_of(Cuda::kWarp, kCornerLines* kTileCells);
    static constexpr int kLeastBlocks = Cuda::kRegisters / (kThreads * Kernel::kMostRegisters);
    static constexpr int kSlots = kD == 3 ? 64 : 128;

    /// One item after another. An odd size, and a gap after every 16, keep the threads that stage
    /// and the threads that sum off each other's banks.
    static constexpr int kStride = kTerms | 1;
    using Staged = Vec<Real, kSlots * kStride + kSlots / 16>;

    [[nodiscard]] __device__ static Given& item(Staged& staged, int n) {
        return *reinterpret_cast<Given*>(&staged[n * kStride + n / 16]);
    }

    /// Three nodes' sums, of which corners use two.
    static constexpr int kSums = kD == 3 ? 4 : 3;
    using Sums = Vec<Vec<Real, kSums>, 3>;

    template <std::size_t Base>
    [[nodiscard]] __device__ static Real line_weight(
        const std::array<std::array<Real, Base>, kD>& along, int line) {
        Real weight = 1;
        EJECTA_UNROLL
        for (int a = 1; a < kD; ++a) weight *= along[a][digit(line, Base, a - 1)];
        return weight;
    }

    __device__ static void add_centres(const Given& given, int line,
                                       const Vec<Real, kD>& line_distance, Sums& sums) {
        const Real across = line_weight(given.centre_weight, line);
        Vec<Real, 3> weight;
        EJECTA_UNROLL
        for (int i = 0; i < 3; ++i) {
            weight[i] = across * given.centre_weight[0][i];
            sums[i][0] += weight[i] * given.centre[0];
        }
        EJECTA_UNROLL
        for (int a = 0; a < kD; ++a) {
            Real value = given.centre[1 + a];
            EJECTA_UNROLL
            for (int b = 1; b < kD; ++b) value += line_distance[b] * given.slope[b][a];
            sums[0][1 + a] += weight[0] * (value - given.slope[0][a]);
            sums[1][1 + a] += weight[1] * value;
            sums[2][1 + a] += weight[2] * (value + given.slope[0][a]);
        }
    }

    __device__ static void add_corners(const Given& given, int line, Sums& sums) {
        const Real across = line_weight(given.corner_weight, line % Record::kCornerLines);
        const auto& values = given.corner[line / Record::kCornerLines];
        EJECTA_UNROLL
        for (int i = 0; i < 2; ++i) {
            const Real weight = across * given.corner_weight[0][i];
            EJECTA_UNROLL
            for (int k = 0; k < Record::kCornerSums; ++k) sums[i][k] += weight * values[k];
        }
    }

    /// Every thread of the warp must call this. `line` is null for those that have none.
    template <int Nodes, int Count>
    __device__ static void join(const Sums& sums, int cell, Real* line) {
        EJECTA_UNROLL
        for (int k = 0; k < Count; ++k) {
            const Real from_next = __shfl_down_sync(Cuda::kWholeWarp, sums[0][k], 1);
            Real total = sums[1][k];
            if (cell < kTileCells - 1) total += from_next;
            if constexpr (Nodes == 3) {
                const Real from_last = __shfl_up_sync(Cuda::kWholeWarp, sums[2][k], 1);
                if (cell > 0) total += from_last;
            }
            if (line == nullptr) continue;
            line[(cell + 1) * Count + k] = total;
            if (cell == 0) line[k] = sums[0][k];
            if (Nodes == 3 && cell == kTileCells - 1) line[(cell + 2) * Count + k] = sums[2][k];
        }
    }
};

template <class Kernel, class Real, class Block = TileBlock<Real, Kernel>>
__global__ void __launch_bounds__(Block::kThreads, Block::kLeastBlocks)
    sum_tiles(const __grid_constant__ Kernel kernel, TileSums<Real> job) {
    using Record = typename Kernel::Record;
    __shared__ typename Block::Staged staged;
    const auto thread = static_cast<int>(threadIdx.x);
    const int cell = thread % kTileCells;
    const bool has_centres = thread < Block::kCentreThreads;
    const int line = (has_centres ? thread : thread - Block::kCentreThreads) / kTileCells;
    const bool has_line = line < (has_centres ? Record::kCentreLines : Block::kCornerLines);
    Vec<Real, Block::kD> line_distance{};
    EJECTA_UNROLL
    for (int b = 1; b < Block::kD; ++b)
        line_distance[b] = static_cast<Real>(digit(line, 3, b - 1) - 1);

    const Span places = job.places.now();
    for (Index place = places.first + static_cast<Index>(blockIdx.x); place < places.end;
         place += static_cast<Index>(gridDim.x)) {
        const Index number = job.record_number[place];
        if (number < 0) continue;
        const Index* start = job.start + place * kTileCells;
        const Span own(start[cell], has_line ? start[cell + 1] : 0);
        typename Block::Sums sums{};
        for (Index first = start[0], end = start[kTileCells]; first < end; first += Block::kSlots) {
            const int count = min(end - first, Block::kSlots);
            for (int n = thread; n < count; n += Block::kThreads) {
                const OneLane<Real> lane(first + n, nullptr);
                Block::item(staged, n) = kernel.stage(lane, lane.sources(job.order));
            }
            __syncthreads();
            const Span mine(max(own.first - first, 0), min(own.end - first, count));
            if (has_centres) {
                for (int n = mine.first; n < mine.end; ++n)
                    Block::add_centres(Block::item(staged, n), line, line_distance, sums);
            } else {
                for (int n = mine.first; n < mine.end; ++n)
                    Block::add_corners(Block::item(staged, n), line, sums);
            }
            __syncthreads();
        }
        Real* record = job.records + std::ptrdiff_t{number} * Record::size();
        if (has_centres) {
            Block::template join<3, Record::kCentreSums>(
                sums, cell, has_line ? record + Record::centre_line(line) : nullptr);
        } else {
            Block::template join<2, Record::kCornerSums>(
                sums, cell, has_line ? record + Record::corner_line(0, line) : nullptr);
        }
    }
}

}  // namespace cuda

template <class Real, class Kernel>
void sum_on_tiles(Cuda& device, const TileSums<Real>& job, const Kernel& kernel) {
    const Cuda::Grid grid{min(job.places.most.size(), cuda::kMostLiveBlocks),
                          cuda::TileBlock<Real, Kernel>::kThreads};
    device.launch(Kernel::kName, cuda::sum_tiles<Kernel, Real>, grid, kernel, job);
}

}  // namespace ejecta::exec
