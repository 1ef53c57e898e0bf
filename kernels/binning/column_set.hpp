// The arrays that hold a set of particles, whatever their fields.
#pragma once

#include <string>
#include <vector>

#include "binning/attributes.hpp"
#include "binning/columns.hpp"
#include "exec/buffer.hpp"

namespace ejecta::binning {

/// One component of a field. Its array is null until a ColumnSet has made room.
struct NamedColumn : Column {
    std::string name;
    int component = 0;
    bool may_be_absent = false;  ///< from a checkpoint, as one that came after it

    /// Its name in a checkpoint.
    [[nodiscard]] std::string record() const {
        return "particles/" + name + "/" + std::to_string(component);
    }
};

/// The columns of a particle struct, in the order of its `each`.
template <class ParticleArrays>
[[nodiscard]] std::vector<NamedColumn> columns_of() {
    std::vector<NamedColumn> columns;
    const ParticleArrays arrays{};
    ParticleArrays::each(
        [&](const char* name, auto* array) {
            const bool goes_on = !columns.empty() && columns.back().name == name;
            columns.push_back(
                {Column::of(array), name, goes_on ? columns.back().component + 1 : 0});
        },
        arrays);
    return columns;
}

/// The core columns come first: hot kernels know them as a struct. The others are optional.
class ColumnSet {
public:
    /// Throws Error unless `all` has each of `core`, in the same type.
    ColumnSet(exec::Device& device, const std::vector<NamedColumn>& core,
              std::vector<NamedColumn> all);

    /// Moves the arrays to larger ones, with their first `preserved` values.
    void grow(Index capacity, Index preserved);

    [[nodiscard]] const std::vector<NamedColumn>& all() const { return columns_; }
    [[nodiscard]] std::span<const NamedColumn> optional() const {
        return std::span(columns_).subspan(core_count_);
    }
    /// The same, for a kernel.
    [[nodiscard]] Columns optional_on_device() const {
        return {optional_list_.data(), static_cast<int>(optional_list_.size())};
    }
    /// Null if these particles do not carry it.
    [[nodiscard]] const NamedColumn* find_optional(std::string_view name, int component = 0) const;

    /// From the first `count` particles of a set with the same columns, to the slots from `first`
    /// on.
    void copy_optional(const ColumnSet& from, Index count, Index first) const;

    /// Every column of the first `count` particles, to the same slots.
    void copy_first(const ColumnSet& from, Index count) const;

    template <class ParticleArrays>
    [[nodiscard]] ParticleArrays core() const {
        return arrays_from<ParticleArrays>(0);
    }

    /// A struct of optional columns, which must be the last.
    template <class ParticleArrays>
    [[nodiscard]] ParticleArrays last() const {
        return arrays_from<ParticleArrays>(columns_.size() - count_of<ParticleArrays>());
    }

private:
    template <class ParticleArrays>
    [[nodiscard]] ParticleArrays arrays_from(std::size_t n) const {
        ParticleArrays arrays{};
        ParticleArrays::each(
            [&]<class T>(const char*, T*& array) { array = static_cast<T*>(columns_[n++].array); },
            arrays);
        return arrays;
    }

    exec::Device* device_;
    std::size_t core_count_;
    std::vector<NamedColumn> columns_;
    std::vector<exec::Buffer<std::byte>> storage_;
    exec::Buffer<Column> optional_list_;
};

}  // namespace ejecta::binning
