#pragma once

#include "exec/backend.hpp"
#include "exec/launch.hpp"
#include "exec/tiles.hpp"

namespace ejecta::exec {

template <class Kernel>
concept InLanes = Kernel::kInLanes;

template <class Kernel>
concept InTiles = requires(const Kernel& kernel) {
    kernel.tile_bytes();
};

template <DeviceKind Kind, class Kernels>
void launch_on(Device& device, Index count, const Kernels& kernels) {
    auto& backend = static_cast<Backend&>(device);
    std::visit(
        [&]<class Kernel>(const Kernel& kernel) {
            const Range range(device, Kernel::kName);
            if constexpr (InLanes<Kernel>) {
                for_each_lane<double>(backend, count, kernel);
            } else if constexpr (InTiles<Kernel>) {
                for_each_tile(backend, count, kernel.tile_slots(), kernel.tile_bytes(), kernel);
            } else {
                for_each(backend, count, kernel);
            }
        },
        kernels);
}

template <DeviceKind Kind, class Kernels>
void launch_on(Device& device, const Live& items, const Kernels& kernels) {
    std::visit(
        [&]<class Kernel>(const Kernel& kernel) {
            if constexpr (InLanes<Kernel>) {
                for_each_lane<double>(static_cast<Backend&>(device), items, kernel);
            } else {
                for_each(static_cast<Backend&>(device), items, kernel);
            }
        },
        kernels);
}

template <DeviceKind Kind, class Kernels>
void sum_on(Device& device, const Live& items, const Kernels& kernels, ReproducibleSum* totals) {
    std::visit(
        [&](const auto& kernel) { sum(static_cast<Backend&>(device), items, kernel, totals); },
        kernels);
}

}  // namespace ejecta::exec
