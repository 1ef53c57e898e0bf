// The CPU's side of exec/tiles.hpp.
#pragma once

#include <limits>

#include "exec/cpu/cpu.hpp"
#include "exec/math.hpp"
#include "exec/slot.hpp"

namespace ejecta::exec {
namespace cpu {

inline constexpr std::size_t kTileBytes = 28 << 10;  // leaves some of a 32 kB cache for the rest

template <class Real>
struct WholePack {
    Distance first;

    [[nodiscard]] Pack<Real> load(const Real* array) const {
        return load_pack<kWidthOf<Pack<Real>>>(array + first);
    }
    void store(Real* array, Pack<Real> values) const {
        *reinterpret_cast<Pack<Real>*>(array + first) = values;
    }
};

/// The idle lanes repeat the first, so that they hold nothing that is slow or alarming.
template <class Real>
struct LastPack {
    Distance first;
    int count;

    [[nodiscard]] Pack<Real> load(const Real* array) const {
        const auto active = lane_numbers<Pack<Real>>() < static_cast<Real>(count);
        return active ? WholePack<Real>{first}.load(array) : splat<Pack<Real>>(array[first]);
    }
    void store(Real* array, Pack<Real> values) const { store_pack(array + first, values, count); }
};

class Team {
public:
    explicit Team(std::byte* memory) : memory_(memory) {}

    [[nodiscard]] std::byte* memory() const { return memory_; }

    template <class Real, class Body>
    void sweep(Index count, Body body) const {
        constexpr Distance kWidth = kWidthOf<Pack<Real>>;
        const Distance whole = count & -kWidth;
#pragma GCC unroll 4
        for (Distance first = 0; first < whole; first += kWidth) body(WholePack<Real>{first});
        if (whole < count) body(LastPack<Real>{whole, static_cast<int>(count - whole)});
    }

    template <class Real, class Body>
    [[nodiscard]] Real least(Index count, Body body) const {
        auto lanes = splat<Pack<Real>>(std::numeric_limits<Real>::infinity());
        sweep<Real>(count, [&lanes, body](auto slots) { lanes = min(body(slots), lanes); });
        Real lowest = lanes[0];
        for (int lane = 1; lane < kWidthOf<Pack<Real>>; ++lane) lowest = min(lanes[lane], lowest);
        return lowest;
    }

    template <class Body>
    void each(Index count, Body body) const {
        for (Index item = 0; item < count; ++item) body(item);
    }

    template <class Body>
    void each(Index rows, Index columns, Body body) const {
        for (Index row = 0; row < rows; ++row) {
            for (Index column = 0; column < columns; ++column) body(row, column);
        }
    }

private:
    std::byte* memory_;
};

template <class Kernel>
[[gnu::flatten, gnu::noinline]] void tile_loop(const Kernel kernel, Index begin, Index end) {
    alignas(kCacheLine) std::array<std::byte, kTileBytes> memory;
    const Team team(memory.data());
    for (Index tile = begin; tile < end; ++tile) kernel(team, tile);
}

}  // namespace cpu

inline TileLimits tile_limits(const Cpu& device) {
    return {cpu::kTileBytes, device.threads(), kPackBytes};
}

/// Each tile has `bytes` of memory, and its sweeps cover about `slots`.
template <class Kernel>
void for_each_tile(Cpu& device, Index tiles, Index /*slots*/, std::size_t /*bytes*/,
                   const Kernel& kernel) {
    device.parallel(Kernel::kName, tiles, 1,
                    [&](Index begin, Index end) { cpu::tile_loop(kernel, begin, end); });
}

}  // namespace ejecta::exec
