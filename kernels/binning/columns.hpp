// A particle field whose presence is known only at run time is a column: an array, its type, and
// how it splits and merges. These kernels serve any list of them, so a new field adds no template.
#pragma once

#include <type_traits>

#include "exec/math.hpp"

namespace ejecta::binning {

enum class ValueType : std::uint8_t { kByte, kIndex, kId, kFloat, kDouble };

/// Calls `use` with a zero of the type.
template <class Use>
constexpr auto with_type(ValueType type, Use use) {
    switch (type) {
        case ValueType::kByte: return use(std::uint8_t{});
        case ValueType::kIndex: return use(Index{});
        case ValueType::kId: return use(std::uint64_t{});
        case ValueType::kFloat: return use(float{});
        default: return use(double{});
    }
}

template <class T>
constexpr ValueType value_type_of() {
    if constexpr (std::is_same_v<T, std::uint8_t>) return ValueType::kByte;
    if constexpr (std::is_same_v<T, Index>) return ValueType::kIndex;
    if constexpr (std::is_same_v<T, std::uint64_t>) return ValueType::kId;
    if constexpr (std::is_same_v<T, float>) return ValueType::kFloat;
    return ValueType::kDouble;
}

constexpr std::size_t width_of(ValueType type) {
    return with_type(type, [](auto zero) { return sizeof zero; });
}

/// What each half of a split particle has.
enum class OnSplit : std::uint8_t { kCopy, kHalve };
/// What a merged particle has. The mean is by mass.
enum class OnMerge : std::uint8_t { kKeepFirst, kMean, kSum, kLargest };

struct Column {
    void* array = nullptr;
    ValueType type = ValueType::kDouble;
    OnSplit on_split = OnSplit::kCopy;
    OnMerge on_merge = OnMerge::kKeepFirst;

    template <class T>
    [[nodiscard]] static Column of(T* values) {
        return {values, value_type_of<T>()};
    }

    /// Calls `use` with the array in its own type.
    template <class Use>
    constexpr void visit(Use use) const {
        with_type(type, [&](auto zero) { use(static_cast<decltype(zero)*>(array)); });
    }
};

/// A list of any length, in the device's memory.
struct Columns {
    const Column* list = nullptr;
    int count = 0;

    /// Gives `twin`, a new particle, its share of `parent`.
    EJECTA_HD void split(Index parent, Index twin) const {
        for (int n = 0; n < count; ++n) {
            list[n].visit([&]<class T>(T* values) {
                const bool halves = list[n].on_split == OnSplit::kHalve;
                values[twin] = halves ? static_cast<T>(values[parent] / 2) : values[parent];
                if (halves) values[parent] -= values[twin];
            });
        }
    }

    /// `share` is the other's part of the joint mass.
    EJECTA_HD void merge(Index into, Index other, double share) const {
        for (int n = 0; n < count; ++n) {
            list[n].visit([&]<class T>(T* values) {
                values[into] = merged(list[n].on_merge, values[into], values[other], share);
            });
        }
    }

private:
    template <class T>
    [[nodiscard]] EJECTA_HD static T merged(OnMerge rule, T first, T other, double share) {
        const auto from = static_cast<double>(first);
        switch (rule) {
            case OnMerge::kMean:
                return static_cast<T>(from + share * (static_cast<double>(other) - from));
            case OnMerge::kSum: return static_cast<T>(first + other);
            case OnMerge::kLargest: return other > first ? other : first;
            default: return first;
        }
    }
};

/// Writes the columns in the particles' new order, as bits. It is a lane kernel of doubles.
struct ReorderColumns {
    static constexpr const char* kName = "reorder_columns";
    Columns from;
    Columns to;
    const Index* order;
    const void* left_out = nullptr;  ///< one of the arrays

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto sources = lanes.sources(order);
        for (int n = 0; n < from.count; ++n) {
            if (from.list[n].array == left_out) continue;
            const auto copy_as = [&]<class T>(T /*zero*/) {
                lanes.store(static_cast<T*>(to.list[n].array),
                            lanes.gather(static_cast<const T*>(from.list[n].array), sources));
            };
            const std::size_t width = width_of(from.list[n].type);
            width == 8   ? copy_as(std::uint64_t{})
            : width == 4 ? copy_as(Index{})
                         : copy_as(std::uint8_t{});
        }
    }
};

struct ExportColumn {
    static constexpr const char* kName = "export_column";
    Column column;
    const Index* list;  ///< may be null
    double scale;
    double* exported;

    EJECTA_HD void operator()(Index n) const {
        column.visit([&](const auto* values) {
            exported[n] = scale * static_cast<double>(values[list != nullptr ? list[n] : n]);
        });
    }
};

}  // namespace ejecta::binning
