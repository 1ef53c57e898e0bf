#pragma once

#include <bit>
#include <limits>
#include <type_traits>

#include "exec/kernel.hpp"
#include "exec/math.hpp"

namespace ejecta::exec {

/// A kernel's view of the consecutive items in one SIMD pack. Lanes past `count()` compute with
/// whatever they load, and neither store nor report. exec/cuda/lanes.cuh documents the members.
template <class Real>
class PackLanes {
public:
    static constexpr int kWidth = kWidthOf<Pack<Real>>;
    using Reals = Pack<Real>;
    using Ints = decltype(Reals{} < Reals{});  // as wide as the reals, so that they share masks
    template <class T>
    using Of = std::conditional_t<std::is_floating_point_v<T>, Reals,
                                  std::conditional_t<(sizeof(T) > 4), Pack<T, kWidth>, Ints>>;

    struct Sources {
        Vec<Index, kWidth> item;
        bool consecutive;
    };

    struct Window {
        Index first_cell;
        Ints lane_cell;

        [[nodiscard]] Reals load(const Real* field) const {
            return permute(load_pack<kWidth>(field + first_cell), lane_cell);
        }
    };

    static Ints lane_numbers() {
        return generate_pack<Ints>([](int lane) { return lane; });
    }

    void move_to(Index first, Index count) {
        first_ = first;
        count_ = count;
    }
    [[nodiscard]] Index count() const { return count_; }

    [[nodiscard]] Ints index() const { return first_ + lane_numbers(); }

    template <class T>
    [[nodiscard]] Of<T> load(const T* array) const {
        return convert<Of<T>>(load_pack<kWidth>(array + first_));
    }

    [[nodiscard]] Reals load_along_x(const Real* table, Index x) const {
        return load_pack<kWidth>(table + x);
    }

    [[nodiscard]] Reals load_records(const Real* member, std::ptrdiff_t record_size) const {
        const Real* first = member + first_ * record_size;
        return generate_pack<Reals>([&](int lane) { return first[lane * record_size]; });
    }

    template <class T>
    void store(T* array, Of<T> values) const {
        store_pack(array + first_, convert<Pack<T, kWidth>>(values), count_);
    }

    template <class T>
    void prefetch(const T* array) const {
        constexpr Index kItemsAhead = 64;
        __builtin_prefetch(array + first_ + kItemsAhead, 0, 2);
    }

    void store_sum(double* array, const double* base, Reals change) const {
        const auto sum = load_pack<kWidth>(base + first_) + convert<Pack<double, kWidth>>(change);
        store_pack(array + first_, sum, count_);
    }

    [[nodiscard]] Sources sources(const Index* order) const {
        const Ints items = active() ? load(order) : splat<Ints>(order[first_]);
        Sources sources;
        store_pack(sources.item.data(), convert<Pack<Index, kWidth>>(items), kWidth);
        sources.consecutive = !any(active() & (items != order[first_] + lane_numbers()));
        return sources;
    }

    /// Plain loads: the gather instructions are slower on most processors.
    template <class T>
    [[nodiscard]] Of<T> gather(const T* array, const Sources& from) const {
        if (from.consecutive) return convert<Of<T>>(load_pack<kWidth>(array + from.item[0]));
        using Gathered = std::conditional_t<sizeof(T) == 1, Ints, Pack<T, kWidth>>;
        return convert<Of<T>>(
            generate_pack<Gathered>([&](int lane) { return array[from.item[lane]]; }));
    }

    /// Gives up the lanes whose cells lie too far ahead for one load; the loop returns to them.
    [[nodiscard]] Window window(Ints cell) {
        const Ints ahead = cell - cell[0];
        count_ = std::countr_zero(lane_bits(ahead >= kWidth) | 1U << count_);
        return {static_cast<Index>(cell[0]), ahead};
    }

    template <class Visit>
    void for_each_value(Ints values, Visit visit) const {
        for (unsigned left = active_bits(); left != 0;) {
            const auto value = values[std::countr_zero(left)];
            const Ints holds = values == value;
            visit(static_cast<Index>(value), holds);
            left &= ~lane_bits(holds);
        }
    }

    void report_peak(Reals values) {
        constexpr Real kInfinity = std::numeric_limits<Real>::infinity();
        peak_ = active() ? max(peak_, min(values, kInfinity)) : peak_;
    }

    void report_event(int event, Ints happened) {
        events_[event] += std::popcount(lane_bits(happened) & active_bits());
    }

    void send_reports(Tally* tally) const {
        double peak = 0;
        for (int lane = 0; lane < kWidth; ++lane)
            peak = max(static_cast<double>(peak_[lane]), peak);
#pragma omp critical(ejecta_tally)
        {
            tally->peak_bits = max(tally->peak_bits, std::bit_cast<Tally::Word>(peak));
            for (int event = 0; event < Tally::kEvents; ++event) {
                tally->events[event] += events_[event];
            }
        }
    }

private:
    [[nodiscard]] Ints active() const { return lane_numbers() < count_; }
    [[nodiscard]] unsigned active_bits() const { return (1U << count_) - 1; }

    Index first_ = 0;
    Index count_ = 0;
    Reals peak_{};
    Vec<Index, Tally::kEvents> events_{};
};

}  // namespace ejecta::exec
