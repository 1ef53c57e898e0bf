// What there is to do in a step, as only the device knows it.
#pragma once

#include <limits>

#include "exec/portable.hpp"

namespace ejecta::pic {

inline constexpr Span kEverything(0, std::numeric_limits<Index>::max());

/// See pic/contact/list_sites.hpp.
enum ContactList : int { kSiteList, kBodyList, kRecordList, kContactLists };

/// A step's loops take their items from these spans. Once it has stopped they are all empty, so the
/// steps that the host has queued behind it do nothing.
struct Work {
    Span awake;     ///< the slots of the sorted particles that do not sleep
    Index end = 0;  ///< those between are new
    Span listed;    ///< the places in the last list of tiles
    Index sleepers = 0;
    Index needed_slots = 0;
    Vec<Index, kContactLists> needed_for_contact{};

    Span running;  ///< everything, or nothing
    Span to_sort;
    Span departing;  ///< the places in the order that list them, until it is filled
    Span tiles;
    Span bins;           ///< the cells of the listed tiles
    Span node_items;     ///< the same, as many to an item as suits the device
    Vec<Span, 3> parts;  ///< of the tiles: below the inner rows, in them, and above
    Span moving;
    Span sites;  ///< where bodies meet

    constexpr void start() {
        stop();
        running = kEverything;
        to_sort = {awake.first, end};
        departing = {awake.first, awake.first};
    }

    constexpr void stop() {
        running = to_sort = departing = tiles = bins = node_items = moving = sites = {};
        parts = {};
    }

    [[nodiscard]] constexpr bool is_running() const { return running.end > 0; }
};

}  // namespace ejecta::pic
