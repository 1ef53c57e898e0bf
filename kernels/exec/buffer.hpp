#pragma once

#include <memory>
#include <span>
#include <type_traits>
#include <vector>

#include "exec/device.hpp"

namespace ejecta::exec {

/// A zero-filled array in a device's memory. It must not outlive the device.
template <class T>
class Buffer {
    static_assert(std::is_trivially_copyable_v<T>);

public:
    Buffer() = default;

    Buffer(Device& device, std::size_t size)
        : data_(static_cast<T*>(size == 0 ? nullptr : device.allocate(size * sizeof(T))),
                Release{&device, size}) {}

    Buffer(Device& device, const std::vector<T>& values) : Buffer(device, values.size()) {
        upload(values);
    }

    [[nodiscard]] T* data() const { return data_.get(); }
    [[nodiscard]] std::size_t size() const { return data_ ? data_.get_deleter().size : 0; }

    void upload(std::span<const T> values) {
        if (!values.empty()) device().upload(data(), values.data(), values.size_bytes());
    }

    /// The first `count` values. Waits for the device.
    [[nodiscard]] std::vector<T> download(std::size_t count) const {
        std::vector<T> values(count);
        if (count > 0) device().download(values.data(), data(), count * sizeof(T));
        return values;
    }

    [[nodiscard]] std::vector<T> download() const { return download(size()); }

    /// One value. Waits for the device.
    [[nodiscard]] T read(std::size_t index = 0) const {
        T value;
        device().download(&value, data() + index, sizeof value);
        return value;
    }

    /// Makes room for `size` values. If it has to grow, only the first `kept` stay.
    void reserve(Device& device, std::size_t size, std::size_t kept = 0) {
        if (size <= this->size()) return;
        if (kept == 0) data_.reset();
        Buffer larger(device, size);
        if (kept > 0) device.copy(larger.data(), data(), kept * sizeof(T));
        *this = std::move(larger);
    }

    /// The same, but what lies beyond `kept` may be anything, and so it may be quicker.
    void extend(Device& device, std::size_t size, std::size_t kept = 0) {
        if (size <= this->size()) return;
        void* longer =
            data_ ? device.try_to_extend(data(), this->size() * sizeof(T), size * sizeof(T))
                  : nullptr;
        if (longer == nullptr) {
            reserve(device, size, kept);
            return;
        }
        static_cast<void>(data_.release());
        data_ = {static_cast<T*>(longer), Release{&device, size}};
    }

private:
    struct Release {
        Device* device;
        std::size_t size;
        void operator()(T* memory) const { device->release(memory, size * sizeof(T)); }
    };

    [[nodiscard]] Device& device() const { return *data_.get_deleter().device; }

    std::unique_ptr<T, Release> data_{nullptr, Release{nullptr, 0}};
};

/// Owns arrays that live and die together, such as the fields of a grid.
class Arena {
public:
    explicit Arena(Device& device) : device_(&device) {}

    /// `size` zeros, with `margin` more before and after.
    template <class T>
    [[nodiscard]] T* array(std::size_t size, std::size_t margin = 0) {
        constexpr std::size_t kAlignment = 128 / alignof(T);
        margin = (margin + kAlignment - 1) / kAlignment * kAlignment;
        void* memory = blocks_.emplace_back(*device_, (size + 2 * margin) * sizeof(T)).data();
        return static_cast<T*>(memory) + margin;
    }

    template <class T>
    [[nodiscard]] T* copy_of(const std::vector<T>& values, std::size_t margin = 0) {
        T* memory = array<T>(values.size(), margin);
        if (!values.empty()) device_->upload(memory, values.data(), values.size() * sizeof(T));
        return memory;
    }

private:
    Device* device_;
    std::vector<Buffer<std::byte>> blocks_;
};

}  // namespace ejecta::exec
