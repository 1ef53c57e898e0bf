// Takes particles out of one set of bins and into another's. They are only columns here.
#pragma once

#include <vector>

#include "binning/columns.hpp"
#include "exec/kernel.hpp"

namespace ejecta::binning {

struct Leaver {
    Index item;
    Index key;
};

/// Where a value of this width goes in an item's record, once `used` bytes are taken.
constexpr std::size_t place_in_record(std::size_t used, std::size_t width) {
    return (used + width - 1) / width * width;
}

[[nodiscard]] inline std::size_t record_bytes(const std::vector<Column>& columns) {
    std::size_t used = 0;
    for (const Column& column : columns)
        used = place_in_record(used, width_of(column.type)) + width_of(column.type);
    return place_in_record(used, sizeof(double));
}

/// The items in a message, one record after another.
struct Records {
    Columns columns;
    std::byte* bytes;
    std::size_t record_bytes;

    /// Calls `copy(in_array, in_record)` for each of an item's values.
    template <class Copy>
    EJECTA_HD void each(Index item, Index record, Copy copy) const {
        std::size_t used = 0;
        for (int n = 0; n < columns.count; ++n) {
            columns.list[n].visit([&]<class T>(T* values) {
                used = place_in_record(used, sizeof(T));
                copy(values[item], *reinterpret_cast<T*>(bytes + record * record_bytes + used));
                used += sizeof(T);
            });
        }
    }
};

/// Lists and packs, in any order, the items from `first` on whose key is not among the bins. It
/// counts them all, even if there is no room for them.
struct ListLeavers {
    static constexpr const char* kName = "list_leavers";
    const Index* keys;
    Index first;
    Span bins;
    Records records;
    Leaver* list;
    Index capacity;
    Index* length;

    EJECTA_HD void operator()(Index n) const {
        const Index item = first + n;
        if (bins.holds(keys[item])) return;
        const Index place = exec::take_place(length);
        if (place >= capacity) return;
        list[place] = {item, keys[item]};
        records.each(item, place, [](auto& in_array, auto& in_record) { in_record = in_array; });
    }
};

/// Gives the listed items the keys by which the sort will drop them.
struct DropLeavers {
    static constexpr const char* kName = "pack_leavers";
    const Index* items;
    Index emigrants;
    Index* keys;
    Index emigrants_key;
    Index others_key;

    EJECTA_HD void operator()(Index n) const {
        keys[items[n]] = n < emigrants ? emigrants_key : others_key;
    }
};

struct UnpackGuests {
    static constexpr const char* kName = "unpack_guests";
    Records records;
    Index first_arrival;

    EJECTA_HD void operator()(Index n) const {
        records.each(first_arrival + n, n,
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

}  // namespace ejecta::binning
