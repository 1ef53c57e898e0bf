#pragma once

#include <bit>
#include <limits>
#include <type_traits>

#include "exec/cpu/shuffles.hpp"
#include "exec/cpu/sources.hpp"
#include "exec/kernel.hpp"
#include "exec/math.hpp"

namespace ejecta::exec {

inline constexpr int kRunLines = 4;  ///< see cpu::Lookahead

/// A kernel's view of the consecutive items in one SIMD pack. Lanes past `count()` compute with
/// whatever they load, and neither store nor report. exec/scalar_lane.hpp documents the members.
template <class Real, int LinesAhead = 0>
class PackLanes {
public:
    static constexpr int kWidth = kWidthOf<Pack<Real>>;
    using Reals = Pack<Real>;
    using Ints = decltype(Reals{} < Reals{});  // as wide as the reals, so that they share masks
    template <class T>
    using Of = std::conditional_t<std::is_floating_point_v<T>, Reals,
                                  std::conditional_t<(sizeof(T) > 4), Pack<T, kWidth>, Ints>>;

    using Sources = cpu::Sources<Ints>;

    static constexpr int kCellsPerLine = kCacheLine / sizeof(Real);

    struct Window {
        std::ptrdiff_t first_cell;
        Ints lane_cell;
        bool on_new_line;

        void prefetch(const Real* field) const {
            prefetch_line(field + first_cell + 3 * kCellsPerLine);
        }

        [[nodiscard]] Reals load(const Real* field, int along_x = 0) const {
            return pick_from_window(field + first_cell, lane_cell, along_x);
        }
    };

    static Ints lane_numbers() { return ejecta::lane_numbers<Ints>(); }

    void move_to(Index first, Index count) {
        first_ = first;
        count_ = count;
    }
    [[nodiscard]] Index count() const { return count_; }

    [[nodiscard]] Ints index() const { return static_cast<Index>(first_) + lane_numbers(); }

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

    void prefetch_records(const Real* records, int record_size) const {
        const Real* next = records + (first_ + 2 * kWidth) * record_size;
        for (int n = 0; n < kWidth * record_size; n += kCellsPerLine) prefetch_line(next + n);
    }

    template <class T>
    void store(T* array, Of<T> values) const {
        store_pack(array + first_, convert<Pack<T, kWidth>>(values), count_);
    }

    /// Past the caches, if `set_streaming` has said that they could not keep it.
    template <class T>
    void stream(T* array, Of<T> values) const {
        if constexpr (can_stream<T>(kWidth)) {
            if (is_streaming_ && count_ == kWidth) {
                stream_line(array + first_, convert<Pack<T, kWidth>>(values));
                return;
            }
        }
        store(array, values);
    }

    void set_streaming(bool on) { is_streaming_ = on; }
    void set_runs_ahead(const std::int64_t* runs) { runs_ahead_ = runs; }

    void fetch_ahead(int first, int count, int parts) const {
        cpu::request_lines<kRunLines>(runs_ahead_, first * LinesAhead / parts,
                                      (first + count) * LinesAhead / parts);
    }

    void store_sum(double* array, const double* base, Reals change) const {
        const auto sum = load_pack<kWidth>(base + first_) + convert<Pack<double, kWidth>>(change);
        store_pack(array + first_, sum, count_);
    }

    [[nodiscard]] Sources sources(const Index* order) const {
        return {order + first_, count_, load(order)};
    }

    template <class Each>
    void gather_each(const Sources& from, Each each) const {
        from.gather(each);
    }

    template <class T>
    [[nodiscard]] Of<T> gather(const T* array, const Sources& from) const {
        Of<T> values;
        from.gather([&](auto fetch) { fetch(array, values); });
        return values;
    }

    /// Gives up the lanes whose cells lie too far ahead for one load; the loop returns to them.
    [[nodiscard]] Window window(Ints cell) {
        const Ints ahead = cell - cell[0];
        count_ = std::countr_zero(lane_bits(ahead >= kWindowCells<Real>) | 1U << count_);
        const std::ptrdiff_t line = cell[0] & -kCellsPerLine;
        return {cell[0], ahead, std::exchange(window_line_, line) != line};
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

    template <class Test>
    [[nodiscard]] Ints choose(Test test) const {
        return generate_pack<Ints>([&](int lane) {
            return lane < count_ && test(static_cast<Index>(first_) + lane) ? -1 : 0;
        });
    }

    template <class Visit, class... Values>
    void for_each_item(Ints chosen, Visit visit, Values... values) const {
        for (unsigned left = lane_bits(chosen) & active_bits(); left != 0; left &= left - 1)
            visit(static_cast<Index>(first_) + std::countr_zero(left),
                  values[std::countr_zero(left)]...);
    }

    void report_peak(Reals values) {
        constexpr Real kInfinity = std::numeric_limits<Real>::infinity();
        peak_ = active() ? max(peak_, min(values, kInfinity)) : peak_;
    }

    void report_event(int event, Ints happened) {
        if (any(happened)) [[unlikely]] {
            events_[event] += std::popcount(lane_bits(happened) & active_bits());
        }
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

    std::ptrdiff_t first_ = 0;
    Index count_ = 0;
    bool is_streaming_ = false;
    const std::int64_t* runs_ahead_ = nullptr;
    std::ptrdiff_t window_line_ = -1;
    Reals peak_{};
    Vec<Index, Tally::kEvents> events_{};
};

}  // namespace ejecta::exec
