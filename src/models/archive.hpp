#pragma once

#include <cstring>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

#include "exec/device.hpp"

namespace ejecta {

/// A checkpoint as a model sees it. The model names each part of its state once, with `keep`, and
/// that same code saves and restores it. The names and types are the file's format: see
/// docs/batch.md before changing one.
class Archive {
public:
    Archive() = default;
    Archive(const Archive&) = delete;
    Archive& operator=(const Archive&) = delete;
    virtual ~Archive() = default;

    [[nodiscard]] virtual bool restoring() const = 0;

    /// A number, or a fixed array of them.
    template <class T>
    void keep(const std::string& name, T& value) {
        keep_on_host(name, &value, 1);
    }

    template <class T>
    void keep(const std::string& name, std::vector<T>& values) {
        if (restoring()) values.resize(stored_bytes(name) / sizeof(T));
        keep_on_host(name, values.data(), values.size());
    }

    template <class T>
    void keep(const std::string& name, exec::Device& device, T* array, std::size_t count) {
        auto* bytes = reinterpret_cast<std::byte*>(array);
        transfer(name, count * sizeof(T), [&](std::byte* piece, std::size_t at, std::size_t size) {
            restoring() ? device.upload(bytes + at, piece, size)
                        : device.download(piece, bytes + at, size);
        });
    }

protected:
    /// Fills or empties a piece of the file, which is `at` bytes into its record.
    using CopyPiece = std::function<void(std::byte* piece, std::size_t at, std::size_t size)>;

    [[nodiscard]] virtual std::size_t stored_bytes(const std::string& name) const = 0;
    virtual void transfer(const std::string& name, std::size_t bytes, const CopyPiece& copy) = 0;

private:
    template <class T>
    void keep_on_host(const std::string& name, T* values, std::size_t count) {
        static_assert(std::is_trivially_copyable_v<T>);
        auto* bytes = reinterpret_cast<std::byte*>(values);
        transfer(name, count * sizeof(T), [&](std::byte* piece, std::size_t at, std::size_t size) {
            restoring() ? std::memcpy(bytes + at, piece, size)
                        : std::memcpy(piece, bytes + at, size);
        });
    }
};

}  // namespace ejecta
