// Takes particles out of one set of bins and into another's. They are only columns of bytes here.
#pragma once

#include <variant>

#include "exec/kernel.hpp"

namespace ejecta::binning {

struct Leaver {
    Index item;
    Index key;
};

/// Lists, in any order, the items whose key is not among the bins. It counts them all, even if
/// there is no room for them.
struct ListLeavers {
    static constexpr const char* kName = "list_leavers";
    const Index* keys;
    Span bins;
    Leaver* list;
    Index capacity;
    Index* length;

    EJECTA_HD void operator()(Index item) const {
        if (bins.holds(keys[item])) return;
        const Index place = exec::take_place(length);
        if (place < capacity) list[place] = {item, keys[item]};
    }
};

/// Arrays of 1, 4 or 8 bytes an item, and where each lies in an item's record.
struct Columns {
    struct Column {
        void* array;
        int width;
        int offset;
    };
    static constexpr int kMost = 32;

    Vec<Column, kMost> list{};
    int count = 0;
    int used_bytes = 0;

    template <class T>
    void add(T* array) {
        constexpr int kWidth = sizeof(T);
        static_assert(kWidth == 1 || kWidth == 4 || kWidth == 8);
        const int offset = groups_of(kWidth, used_bytes) * kWidth;
        list.at(count++) = {array, kWidth, offset};
        used_bytes = offset + kWidth;
    }

    [[nodiscard]] EJECTA_HD std::size_t record_bytes() const {
        return std::size_t{8} * groups_of(8, used_bytes);
    }

    /// Calls `copy(in_array, in_record)` for each of an item's values.
    template <class Copy>
    EJECTA_HD void each(Index item, std::byte* record, Copy copy) const {
        for (int n = 0; n < count; ++n) {
            const auto as = [&](auto word) {
                using Word = decltype(word);
                copy(static_cast<Word*>(list[n].array)[item],
                     *reinterpret_cast<Word*>(record + list[n].offset));
            };
            if (list[n].width == 8) as(std::uint64_t{});
            if (list[n].width == 4) as(std::uint32_t{});
            if (list[n].width == 1) as(std::uint8_t{});
        }
    }
};

/// Packs the first `emigrants` of the listed items, and then has the sort discard them all.
struct PackLeavers {
    static constexpr const char* kName = "pack_leavers";
    Columns columns;
    const Index* items;
    Index emigrants;
    std::byte* records;
    Index* keys;
    Index discard_key;

    EJECTA_HD void operator()(Index n) const {
        if (n < emigrants) {
            columns.each(items[n], records + n * columns.record_bytes(),
                         [](auto& in_array, auto& in_record) { in_record = in_array; });
        }
        keys[items[n]] = discard_key;
    }
};

struct UnpackGuests {
    static constexpr const char* kName = "unpack_guests";
    Columns columns;
    std::byte* records;
    Index first_arrival;

    EJECTA_HD void operator()(Index n) const {
        columns.each(first_arrival + n, records + n * columns.record_bytes(),
                     [](auto& in_array, auto& in_record) { in_array = in_record; });
    }
};

/// Where an item would have stood in one list of all the items: the sorted ones of every set of
/// bins in turn, and then the appended ones. `side` is -1, 0 or 1, for a lower set, this or a
/// higher.
EJECTA_HD std::uint8_t sort_priority(bool appended, int side) {
    return static_cast<std::uint8_t>((appended ? 4 : 1) + side);
}

/// The sort has put each bin's arrivals last. This moves them to where they would have been.
struct SeatGuests {
    static constexpr const char* kName = "seat_guests";
    const Index* start;
    Index* order;
    Index sorted;
    Index first_arrival;
    const std::uint8_t* arrival_priority;

    EJECTA_HD void operator()(Index bin) const {
        const Index begin = start[bin];
        const Index end = start[bin + 1];
        if (begin == end || order[end - 1] < first_arrival) return;
        for (Index slot = begin + 1; slot < end; ++slot) {
            const Index item = order[slot];
            Index place = slot;
            for (; place > begin && priority_of(order[place - 1]) > priority_of(item); --place)
                order[place] = order[place - 1];
            order[place] = item;
        }
    }

private:
    [[nodiscard]] EJECTA_HD std::uint8_t priority_of(Index item) const {
        return item < first_arrival ? sort_priority(item >= sorted, 0)
                                    : arrival_priority[item - first_arrival];
    }
};

struct PickEvery {
    static constexpr const char* kName = "pick_every";
    const Index* from;
    Index stride;
    Index* to;

    EJECTA_HD void operator()(Index n) const { to[n] = from[std::ptrdiff_t{n} * stride]; }
};

using MigrationKernels =
    std::variant<ListLeavers, PackLeavers, UnpackGuests, SeatGuests, PickEvery>;

}  // namespace ejecta::binning
