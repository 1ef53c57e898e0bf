// The little of HDF5's C interface that is needed, with lifetimes and errors taken care of.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace ejecta::io {

using Extents = std::vector<std::uint64_t>;

/// An open file, group or dataset. Every failure throws Error.
class Hdf5Object {
public:
    [[nodiscard]] static Hdf5Object create_file(const std::filesystem::path& path);
    /// For reading. Failures are then InputError.
    [[nodiscard]] static Hdf5Object open_file(const std::filesystem::path& path);

    Hdf5Object(Hdf5Object&& other) noexcept;
    Hdf5Object& operator=(Hdf5Object&&) = delete;
    ~Hdf5Object();

    /// Closing a file writes its last bytes, so it can fail. Close everything in it first.
    void close();

    [[nodiscard]] Hdf5Object open(const std::string& name) const;
    [[nodiscard]] std::vector<std::string> members() const;
    [[nodiscard]] bool has_attribute(const char* name) const;
    /// An attribute's, as one or a list.
    [[nodiscard]] std::vector<double> numbers(const char* attribute) const;
    [[nodiscard]] bool has_member(const std::string& name) const;
    [[nodiscard]] bool is_group() const;
    /// Of a dataset of numbers, flattened.
    [[nodiscard]] std::size_t length() const;
    [[nodiscard]] std::vector<double> read(std::size_t first, std::size_t count) const;

    [[nodiscard]] Hdf5Object add_group(const std::string& name) const;

    /// T is float, double or std::uint64_t. `values` calls its argument with each piece of them, in
    /// order; where the pieces are cut makes no difference to the file.
    template <class T>
    using Pieces = std::function<void(const std::function<void(std::span<const T>)>&)>;
    template <class T>
    Hdf5Object add_dataset(const std::string& name, const Pieces<T>& values, const Extents& extents,
                           int compression) const;

    template <class T>
    Hdf5Object add_dataset(const std::string& name, const std::vector<T>& values,
                           const Extents& extents, int compression = 0) const {
        return add_dataset<T>(
            name, [&](const auto& write) { write(values); }, extents, compression);
    }

    /// Strings are of fixed length and ASCII, as openPMD's readers need.
    void set(const char* attribute, const std::string& value) const;
    void set(const char* attribute, const std::vector<std::string>& values) const;
    void set(const char* attribute, double value) const;
    void set(const char* attribute, std::uint32_t value) const;
    void set(const char* attribute, const std::vector<double>& values) const;
    void set(const char* attribute, const Extents& values) const;

private:
    using Id = std::int64_t;

    Hdf5Object(Id id, std::string file, bool reading);

    [[nodiscard]] static Hdf5Object without_locks(const std::filesystem::path& path, bool reading);
    [[nodiscard]] Hdf5Object own(Id id) const { return {id, file_, reading_}; }
    [[nodiscard]] Hdf5Object space(const Extents& extents) const;
    [[nodiscard]] Hdf5Object untimed(Id property_class) const;
    void set_strings(const char* attribute, const std::vector<std::string>& values,
                     const Extents& extents) const;
    void set_raw(const char* attribute, Id type, const void* values, const Extents& extents) const;
    void write_block(Id type, const void* values, const Extents& first,
                     const Extents& extents) const;
    void check(Id status) const;

    Id id_;
    std::string file_;
    bool reading_;
};

}  // namespace ejecta::io
