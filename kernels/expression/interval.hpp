// Interval arithmetic: bounds on a formula over a box. They may be wider than the truth, and
// are never narrower but for round-off.
#pragma once

#include <limits>
#include <numbers>

#include "expression/expression.hpp"

namespace ejecta::expression {

/// Both ends are NaN if every value is. If only some may be, it is `anything`.
struct Interval {
    double low;
    double high;

    [[nodiscard]] EJECTA_HD static Interval anything() {
        return {-std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()};
    }
    [[nodiscard]] EJECTA_HD bool is_anything() const {
        return low == anything().low && high == anything().high;
    }
    [[nodiscard]] EJECTA_HD bool holds(double x) const { return low <= x && x <= high; }

    /// Of whether it is not zero, as 0 and 1.
    [[nodiscard]] EJECTA_HD Interval truth() const {
        return {holds(0) ? 0.0 : 1.0, low == 0 && high == 0 ? 0.0 : 1.0};
    }

    [[nodiscard]] EJECTA_HD Interval with(double x) const {
        if (std::isnan(x) != std::isnan(low)) return anything();
        return {min(low, x), max(high, x)};
    }

    [[nodiscard]] EJECTA_HD Interval squared() const {
        return {square(clamp(0.0, low, high)), max(square(low), square(high))};
    }
};

using Box = Vec<Interval, kVariables>;

namespace detail {

/// Whether it holds `phase` plus some multiple of `period`.
EJECTA_HD bool reaches(Interval x, double phase, double period) {
    return phase + period * floor((x.high - phase) / period) >= x.low;
}

EJECTA_HD Interval bound(Op op, Interval x) {
    constexpr double kPi = std::numbers::pi;
    if (x.is_anything()) return x;
    const double first = apply(op, x.low).value;
    Interval ends = Interval{first, first}.with(apply(op, x.high).value);
    switch (op) {
        case Op::kSin:
        case Op::kCos: {
            const double crest = op == Op::kSin ? kPi / 2 : 0;
            if (reaches(x, crest, 2 * kPi)) ends = ends.with(1);
            return reaches(x, crest + kPi, 2 * kPi) ? ends.with(-1) : ends;
        }
        case Op::kTan: return reaches(x, kPi / 2, kPi) ? Interval::anything() : ends;
        default: return x.holds(0) ? ends.with(apply(op, 0).value) : ends;
    }
}

/// Most operations have their extremes at the corners.
EJECTA_HD Interval bound(Op op, Interval x, Interval y) {
    if (op == Op::kAnd || op == Op::kOr) {
        x = x.truth();
        y = y.truth();
    }
    if (x.is_anything() || y.is_anything())
        return op < Op::kLess ? Interval::anything() : Interval{0, 1};
    const double first = apply(op, x.low, y.low).value;
    const Interval corners = Interval{first, first}
                                 .with(apply(op, x.low, y.high).value)
                                 .with(apply(op, x.high, y.low).value)
                                 .with(apply(op, x.high, y.high).value);
    switch (op) {
        case Op::kDivide: return y.holds(0) ? Interval::anything() : corners;
        case Op::kPower:
            if ((x.low < 0 && y.low < y.high) || (x.holds(0) && y.low < 0))
                return Interval::anything();
            return x.holds(0) ? corners.with(apply(op, 0, y.low).value) : corners;
        case Op::kAtan2:
            return x.holds(0) && y.low <= 0 ? corners.with(-std::numbers::pi).with(std::numbers::pi)
                                            : corners;
        case Op::kEqual:
        case Op::kNotEqual:
            return x.low <= y.high && y.low <= x.high ? corners.with(op == Op::kEqual ? 1 : 0)
                                                      : corners;
        default: return corners;
    }
}

}  // namespace detail

EJECTA_HD_OUTLINED Interval bound(const Instruction* code, Formula formula, const Box& box) {
    Vec<Interval, kMostDepth> stack;
    stack[0] = {};
    int depth = 0;
    for (int n = formula.first; n < formula.first + formula.length; ++n) {
        const auto [op, operand] = code[n];
        depth -= operands_of(op);
        Interval& top = stack[depth++];
        if (op == Op::kConstant) {
            top = {operand, operand};
        } else if (op == Op::kVariable) {
            top = box[static_cast<int>(operand)];
        } else if (op == Op::kChoose) {
            const Interval chosen = top.truth();
            const Interval other = stack[chosen.low == 1 ? depth : depth + 1];
            top = stack[chosen.high == 1 ? depth : depth + 1].with(other.low).with(other.high);
        } else {
            top = operands_of(op) == 2 ? detail::bound(op, top, stack[depth])
                                       : detail::bound(op, top);
        }
    }
    return stack[0];
}

}  // namespace ejecta::expression
