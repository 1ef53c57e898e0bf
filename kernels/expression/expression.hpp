// Evaluates a user's formula on either device. src/modelling/support/expression_compiler.hpp
// compiles the text.
#pragma once

#include "exec/math.hpp"

namespace ejecta::expression {

/// Grouped by how many operands they take from the stack.
enum class Op : std::uint8_t {
    kConstant,
    kVariable,
    kNegate,
    kSin,
    kCos,
    kTan,
    kAsin,
    kAcos,
    kAtan,
    kSinh,
    kCosh,
    kTanh,
    kExp,
    kLog,
    kLog10,
    kSqrt,
    kAbs,
    kSign,
    kFloor,
    kAdd,
    kSubtract,
    kMultiply,
    kDivide,
    kPower,
    kAtan2,
    kMin,
    kMax,
    kLess,
    kLessOrEqual,
    kGreater,
    kGreaterOrEqual,
    kEqual,
    kNotEqual,
    kAnd,
    kOr,
    kChoose,
};

constexpr int operands_of(Op op) {
    if (op < Op::kNegate) return 0;
    if (op < Op::kAdd) return 1;
    return op < Op::kChoose ? 2 : 3;
}

struct Instruction {
    Op op;
    double operand;  ///< a constant's value or a variable's number
};

/// A formula in postfix order, as a stretch of a shared array of instructions.
struct Formula {
    int first = 0;
    int length = 0;
};

inline constexpr int kVariables = 3;
inline constexpr int kMostDepth = 32;
using Point = Vec<double, kVariables>;

/// A value with its exact derivatives. A jump contributes none, which is what seeding wants.
struct Sloped {
    double value;
    Point slope;
};

namespace detail {

/// A result and its derivatives with respect to the operands.
struct Step {
    double value;
    double by_first = 0;
    double by_second = 0;
};

EJECTA_HD Step apply(Op op, double x) {
    switch (op) {
        case Op::kNegate: return {-x, -1};
        case Op::kSin: return {std::sin(x), std::cos(x)};
        case Op::kCos: return {std::cos(x), -std::sin(x)};
        case Op::kTan: return {std::tan(x), 1 + square(std::tan(x))};
        case Op::kAsin: return {std::asin(x), 1 / sqrt(1 - x * x)};
        case Op::kAcos: return {std::acos(x), -1 / sqrt(1 - x * x)};
        case Op::kAtan: return {std::atan(x), 1 / (1 + x * x)};
        case Op::kSinh: return {std::sinh(x), std::cosh(x)};
        case Op::kCosh: return {std::cosh(x), std::sinh(x)};
        case Op::kTanh: return {std::tanh(x), 1 - square(std::tanh(x))};
        case Op::kExp: return {exp(x), exp(x)};
        case Op::kLog: return {log(x), 1 / x};
        case Op::kLog10: return {std::log10(x), 1 / (x * log(10.0))};
        case Op::kSqrt: return {sqrt(x), 0.5 / sqrt(x)};
        case Op::kAbs: return {std::abs(x), x < 0 ? -1.0 : 1.0};
        case Op::kSign: return {x == 0 ? 0 : std::copysign(1.0, x)};
        default: return {floor(x)};
    }
}

EJECTA_HD Step apply(Op op, double x, double y) {
    const auto truth = [](bool holds) { return Step{holds ? 1.0 : 0.0}; };
    switch (op) {
        case Op::kAdd: return {x + y, 1, 1};
        case Op::kSubtract: return {x - y, 1, -1};
        case Op::kMultiply: return {x * y, y, x};
        case Op::kDivide: return {x / y, 1 / y, -x / (y * y)};
        case Op::kPower:
            if (y == 2) return {x * x, 2 * x, x > 0 ? x * x * log(x) : 0};
            return {std::pow(x, y), y * std::pow(x, y - 1), std::pow(x, y) * log(x)};
        case Op::kAtan2: return {std::atan2(x, y), y / (x * x + y * y), -x / (x * x + y * y)};
        case Op::kMin: return x < y ? Step{x, 1, 0} : Step{y, 0, 1};
        case Op::kMax: return x > y ? Step{x, 1, 0} : Step{y, 0, 1};
        case Op::kLess: return truth(x < y);
        case Op::kLessOrEqual: return truth(x <= y);
        case Op::kGreater: return truth(x > y);
        case Op::kGreaterOrEqual: return truth(x >= y);
        case Op::kEqual: return truth(x == y);
        case Op::kNotEqual: return truth(x != y);
        case Op::kAnd: return truth(x != 0 && y != 0);
        default: return truth(x != 0 || y != 0);
    }
}

/// The chain rule, such that an operand that does not vary never spoils a slope with 0 x infinity.
EJECTA_HD double chain(double by_operand, double slope) {
    return slope == 0 || by_operand == 0 ? 0 : by_operand * slope;
}

}  // namespace detail

// Not forced inline: it is long, and called from many places in the seeding kernels.
EJECTA_HD_OUTLINED Sloped interpret(const Instruction* code, int length, const Point& at) {
    Vec<Sloped, kMostDepth> stack;
    int depth = 0;
    for (int n = 0; n < length; ++n) {
        const auto [op, operand] = code[n];
        depth -= operands_of(op);
        Sloped& top = stack[depth++];
        if (op == Op::kConstant) {
            top = {operand, {}};
        } else if (op == Op::kVariable) {
            top = {at[static_cast<int>(operand)], {}};
            top.slope[static_cast<int>(operand)] = 1;
        } else if (op == Op::kChoose) {
            top = stack[top.value != 0 ? depth : depth + 1];
        } else {
            const bool binary = operands_of(op) == 2;
            const Sloped second = binary ? stack[depth] : Sloped{};
            const detail::Step step =
                binary ? detail::apply(op, top.value, second.value) : detail::apply(op, top.value);
            top.value = step.value;
            for (int a = 0; a < kVariables; ++a) {
                top.slope[a] = detail::chain(step.by_first, top.slope[a]) +
                               detail::chain(step.by_second, second.slope[a]);
            }
        }
    }
    return stack[0];
}

/// An empty formula is zero.
EJECTA_HD Sloped evaluate(const Instruction* code, Formula formula, const Point& at) {
    if (formula.length == 0) return {};
    if (formula.length == 1 && code[formula.first].op == Op::kConstant) {
        return {code[formula.first].operand, {}};
    }
    return interpret(code + formula.first, formula.length, at);
}

}  // namespace ejecta::expression
