#pragma once

#include <type_traits>

#include "exec/kernel.hpp"
#include "exec/math.hpp"

namespace ejecta::exec {

/// A kernel's view of one item. Scalar code uses it to call what was written for lanes.
template <class Real>
class ScalarLane {
public:
    static constexpr int kWidth = 1;
    using Reals = Real;
    using Ints = Index;
    /// What an element of an array of T is computed with.
    template <class T>
    using Of = std::conditional_t<std::is_floating_point_v<T>, Reals,
                                  std::conditional_t<(sizeof(T) > 4), T, Ints>>;
    using Sources = Index;

    struct Window {
        /// Whether it is time to call `prefetch`, which is a hint that later cells will be loaded.
        static constexpr bool on_new_line = false;
        Index cell;

        EJECTA_HD void prefetch(const Real* /*field*/) const {}

        /// `along_x` is -1, 0 or 1. Shift the pointer to reach another row.
        [[nodiscard]] EJECTA_HD Real load(const Real* field, int along_x = 0) const {
            return field[cell + along_x];
        }
    };

    EJECTA_HD explicit ScalarLane(Index item = 0) : item_(item) {}

    EJECTA_HD void move_to(Index item, Index /*count*/ = 1) { item_ = item; }

    [[nodiscard]] EJECTA_HD static Index lane_numbers() { return 0; }
    [[nodiscard]] EJECTA_HD Index index() const { return item_; }

    template <class T>
    [[nodiscard]] EJECTA_HD Of<T> load(const T* array) const {
        return static_cast<Of<T>>(array[item_]);
    }

    /// From a table indexed by the first coordinate, which is `x` in the first lane.
    [[nodiscard]] EJECTA_HD Real load_along_x(const Real* table, Index x) const { return table[x]; }

    /// One member from an array of records.
    [[nodiscard]] EJECTA_HD Real load_records(const Real* member,
                                              std::ptrdiff_t record_size) const {
        return member[item_ * record_size];
    }

    /// A hint that later records will be loaded.
    EJECTA_HD void prefetch_records(const Real* /*records*/, int /*record_size*/) const {}

    template <class T>
    EJECTA_HD void store(T* array, Of<T> value) const {
        array[item_] = static_cast<T>(value);
    }

    /// A store that is not soon read again.
    template <class T>
    EJECTA_HD void stream(T* array, Of<T> value) const {
        store(array, value);
    }

    /// A hint to fetch some of `parts` shares of what later items will need: see `name_streams` in
    /// exec/kernel.hpp. A GPU hides the wait with other warps.
    EJECTA_HD void fetch_ahead(int /*first*/, int /*count*/, int /*parts*/) const {}

    /// array = base + change, in double whatever the lanes' precision.
    EJECTA_HD void store_sum(double* array, const double* base, Real change) const {
        array[item_] = base[item_] + static_cast<double>(change);
    }

    /// The items that `order` lists for these lanes.
    [[nodiscard]] EJECTA_HD Sources sources(const Index* order) const { return order[item_]; }

    template <class T>
    [[nodiscard]] EJECTA_HD Of<T> gather(const T* array, Sources from) const {
        return static_cast<Of<T>>(array[from]);
    }

    /// Many gathers at once: `each(fetch)` must call `fetch(array, value)` for each of them.
    template <class Each>
    EJECTA_HD void gather_each(Sources from, Each each) const {
        each([&](const auto* array, auto& value) { value = gather(array, from); });
    }

    /// Access to grid fields for items sorted by `cell`. Call it before any store or report.
    [[nodiscard]] EJECTA_HD Window window(Index cell) const { return {cell}; }

    /// Calls `visit(value, holds)` for each distinct value; `holds` marks the lanes that have it.
    template <class Visit>
    EJECTA_HD void for_each_value(Index value, Visit visit) const {
        visit(value, true);
    }

    /// Marks the lanes for which `test(item)`, which is scalar code, holds.
    template <class Test>
    [[nodiscard]] EJECTA_HD bool choose(Test test) const {
        return test(item_);
    }

    /// Calls `visit(item, values...)`, which is scalar code, for the chosen lanes.
    template <class Visit, class... Values>
    EJECTA_HD void for_each_item(bool chosen, Visit visit, Values... values) const {
        if (chosen) visit(item_, values...);
    }

private:
    Index item_;
};

/// Calls `visit(lanes)` for a few items, as many at a time as these lanes hold.
template <class Lanes, class Visit>
EJECTA_HD void in_lanes(Span items, Visit visit) {
    Lanes lanes;
    for (Index first = items.first; first < items.end; first += Lanes::kWidth) {
        lanes.move_to(first, min(items.end - first, Index{Lanes::kWidth}));
        visit(lanes);
    }
}

}  // namespace ejecta::exec
