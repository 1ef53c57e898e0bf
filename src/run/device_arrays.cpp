#include "run/device_arrays.hpp"

namespace ejecta::run {

DeviceArray DeviceArrays::make(exec::Device& device, std::size_t count,
                               const std::function<void(void*, std::size_t)>& fill) {
    const std::string id = device.id();
    if (!owner_) {
        owner_ = std::make_shared<Owner>();
        owner_->device = exec::open_device(id, 1);
    }
    const std::size_t bytes = std::max<std::size_t>(count, 1) * sizeof(double);
    void* memory = nullptr;
    {
        const std::lock_guard lock(owner_->guard);
        memory = owner_->device->allocate(bytes);
        owner_->device->wait();
    }
    const auto release = [owner = owner_, bytes](void* own) {
        const std::lock_guard lock(owner->guard);
        const exec::InUse in_use(*owner->device);
        owner->device->release(own, bytes);
    };
    const bool is_gpu = device.kind() != exec::DeviceKind::kCpu;
    DeviceArray array{
        {memory, release}, count, is_gpu ? std::stoi(id.substr(id.find(':') + 1)) : -1};
    if (count > 0) fill(memory, count * sizeof(double));
    device.wait();  // so that any stream may use it
    return array;
}

}  // namespace ejecta::run
