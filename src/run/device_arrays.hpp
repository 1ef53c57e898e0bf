#pragma once

#include <mutex>

#include "ejecta/arrays.hpp"
#include "exec/device.hpp"

namespace ejecta::run {

/// Makes the arrays that a simulation hands out. Any thread may free one, at any time, so they have
/// a handle of their own on the device.
class DeviceArrays {
public:
    /// Of values of 8 bytes. `fill` gets the memory, and may leave work queued on `device`.
    [[nodiscard]] DeviceArray make(exec::Device& device, std::size_t count,
                                   const std::function<void(void*, std::size_t bytes)>& fill);

private:
    struct Owner {
        std::unique_ptr<exec::Device> device;
        std::mutex guard;
    };

    std::shared_ptr<Owner> owner_;
};

}  // namespace ejecta::run
