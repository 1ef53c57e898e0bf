#pragma once

#include <cstring>
#include <functional>
#include <string>
#include <type_traits>
#include <vector>

#include "exec/device.hpp"
#include "parallel/slice.hpp"

namespace ejecta {

/// A checkpoint as a model sees it. The model names each part of its state once, with `keep`, and
/// that same code saves and restores it. The names and types are the file's format: see
/// docs/output.md before changing one.
class Archive {
public:
    Archive() = default;
    Archive(const Archive&) = delete;
    Archive& operator=(const Archive&) = delete;
    virtual ~Archive() = default;

    [[nodiscard]] virtual bool restoring() const = 0;
    /// Whether this is a checkpoint being restored, and has no such record.
    [[nodiscard]] virtual bool lacks(const std::string& /*name*/) const { return false; }
    [[nodiscard]] virtual std::size_t stored_bytes(const std::string& name) const = 0;

    /// A number, or a fixed array of them.
    template <class T>
    void keep(const std::string& name, T& value) {
        transfer(name, all_of(1).times(sizeof(T)), on_host(&value), Memory::kFleeting);
    }

    /// For a record that older checkpoints lack: restored from those, the value is `if_absent`.
    template <class T>
    void keep_or(const std::string& name, T& value, const std::type_identity_t<T>& if_absent) {
        if (lacks(name)) {
            value = if_absent;
        } else {
            keep(name, value);
        }
    }

    template <class T>
    void keep(const std::string& name, std::vector<T>& values) {
        if (restoring()) values.resize(stored_bytes(name) / sizeof(T));
        keep(name, values, all_of(values.size()));
    }

    template <class T>
    void keep(const std::string& name, std::vector<T>& values, const Slice& slice) {
        values.resize(slice.count());
        transfer(name, slice.times(sizeof(T)), on_host(values.data()), Memory::kFleeting);
    }

    template <class T>
    void keep(const std::string& name, exec::Device& device, T* array, std::size_t count) {
        transfer(name, all_of(count).times(sizeof(T)), on_device(device, array), Memory::kFleeting);
    }

    /// The array must stay as it is for as long as the archive is in use.
    template <class T>
    void keep(const std::string& name, exec::Device& device, T* array, const Slice& slice) {
        transfer(name, slice.times(sizeof(T)), on_device(device, array), Memory::kLasting);
    }

protected:
    /// Fills or empties a piece of the file, which is `at` bytes into the slice.
    using CopyPiece = std::function<void(std::byte* piece, std::size_t at, std::size_t size)>;
    enum class Memory { kFleeting, kLasting };

    virtual void transfer(const std::string& name, const Slice& bytes, const CopyPiece& copy,
                          Memory memory) = 0;

private:
    [[nodiscard]] static Slice all_of(std::size_t count) { return {count, {{0, count}}, false}; }

    template <class T>
    [[nodiscard]] CopyPiece on_host(T* values) const {
        static_assert(std::is_trivially_copyable_v<T>);
        auto* bytes = reinterpret_cast<std::byte*>(values);
        return [this, bytes](std::byte* piece, std::size_t at, std::size_t size) {
            restoring() ? std::memcpy(bytes + at, piece, size)
                        : std::memcpy(piece, bytes + at, size);
        };
    }

    [[nodiscard]] CopyPiece on_device(exec::Device& device, void* array) const {
        auto* bytes = static_cast<std::byte*>(array);
        return [&device, bytes, in = restoring()](std::byte* piece, std::size_t at,
                                                  std::size_t size) {
            in ? device.upload(bytes + at, piece, size) : device.download(piece, bytes + at, size);
        };
    }
};

}  // namespace ejecta
