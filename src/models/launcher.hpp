// Lets a small model be plain host code. It lists its kernels as a std::variant, and CMake compiles
// `launch_on` for that list and each device. CMake must `ejecta_tell_of_cuda` each source that
// includes this.
#pragma once

#include "exec/buffer.hpp"
#include "exec/launch.hpp"
#include "models/archive.hpp"
#include "models/on_device.hpp"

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
