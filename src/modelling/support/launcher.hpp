// Lets a small model be plain host code. It lists its kernels as a std::variant, and names that
// list in its kernels.cmake, which compiles `launch_on` for each device.
#pragma once

#include "exec/buffer.hpp"
#include "exec/launch.hpp"
#include "exec/on_device.hpp"
#include "modelling/archive.hpp"

namespace ejecta {

template <class Kernels>
class Launcher {
public:
    explicit Launcher(exec::Device& device) : device_(&device) {}

    operator exec::Device&() const { return *device_; }

    void operator()(Index count, const Kernels& kernel) const {
        on_device(*device_,
                  [&]<exec::DeviceKind Kind>() { exec::launch_on<Kind>(*device_, count, kernel); });
    }

    template <class T>
    void keep(Archive& archive, const std::string& name, exec::Buffer<T>& buffer) const {
        archive.keep(name, *device_, buffer.data(), buffer.size());
    }

    /// For exec::RowSums.
    friend void for_each(const Launcher& launch, Index count, const Kernels& kernel) {
        launch(count, kernel);
    }

private:
    exec::Device* device_;
};

}  // namespace ejecta
