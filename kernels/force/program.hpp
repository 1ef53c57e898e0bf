// A function of one variable as a list of steps on numbered registers, for potentials that are
// known only at run time. src/models/chain/potential/ writes them.
#pragma once

#include <limits>

#include "exec/trigonometry.hpp"

namespace ejecta::force {

enum class Operation : std::uint8_t {
    kPolynomial,  ///< also a constant, a copy or a scaling
    kReciprocal,
    kPower,  ///< to its one coefficient
    kExp,
    kExpMinusOne,  ///< in packs, this and the next have single precision only
    kLogOnePlus,
    kLog,
    kSin,
    kCos,
    kAtan,
    kFloor,
    kAdd,
    kMultiply,
    kIfNegative,  ///< the second operand if the first is negative, and else the third
};

constexpr int operands_of(Operation operation) {
    return operation < Operation::kAdd ? 1 : operation < Operation::kIfNegative ? 2 : 3;
}

/// Register 0 has the variable, and 1 and 2 get the results.
inline constexpr int kFirstSpareRegister = 3;
/// What there is room for: on a thread's stack, as arrays of a tile, and on the host.
inline constexpr int kRegistersOfThread = 24;
inline constexpr int kRegistersOfTile = 48;
inline constexpr int kRegistersOfHost = 128;

struct Step {
    Operation operation;
    std::uint8_t to;
    Vec<std::uint8_t, 3> from;
    Span coefficients;  ///< from the lowest power
};

namespace detail {

/// Lanes outside the domain do not reach the library, which would be slow over them.
template <class T, class Function>
EJECTA_HD T above(T x, ScalarOf<T> limit, ScalarOf<T> slack, ScalarOf<T> at_limit,
                  Function function) {
    const T outside = x >= limit - slack ? splat<T>(at_limit)
                                         : splat<T>(std::numeric_limits<ScalarOf<T>>::quiet_NaN());
    const T inside = function(x > limit ? x : splat<T>(1));
    return x > limit ? inside : outside;
}

template <class T>
EJECTA_HD T exp_less_one(T x) {
    if constexpr (std::is_same_v<T, double>) {
        return std::expm1(x);
    } else {
        return exp_minus_one(x);
    }
}

}  // namespace detail

/// Calls `use` with the operation's formula, which takes a function that loads operand n.
template <class Real, class Use>
EJECTA_HD void with_formula(Operation operation, const Real* coefficients, int count, Use use) {
    constexpr Real kInfinity = std::numeric_limits<Real>::infinity();
    const auto unary = [&](auto formula) { use([formula](auto in) { return formula(in(0)); }); };
    switch (operation) {
        case Operation::kPolynomial:
            return unary([coefficients, count](auto x) {
                auto sum = splat<decltype(x)>(coefficients[count - 1]);
                for (int n = count - 2; n >= 0; --n) sum = sum * x + coefficients[n];
                return sum;
            });
        case Operation::kReciprocal: return unary([](auto x) { return 1 / x; });
        case Operation::kPower:
            return unary([exponent = coefficients[0]](auto x) {
                return detail::above(x, 0, 0, exponent > 0 ? 0 : kInfinity,
                                     [exponent](auto y) { return exp(exponent * log(y)); });
            });
        case Operation::kExp: return unary([](auto x) { return exp(x); });
        case Operation::kExpMinusOne: return unary([](auto x) { return detail::exp_less_one(x); });
        case Operation::kLogOnePlus:  // a contact that opens may be rounded just past the limit
            return unary([](auto x) {
                return detail::above(x, -1, static_cast<Real>(1e-6), -kInfinity,
                                     [](auto y) { return log_one_plus(y); });
            });
        case Operation::kLog:
            return unary([](auto x) {
                return detail::above(x, 0, 0, -kInfinity, [](auto y) { return log(y); });
            });
        case Operation::kSin: return unary([](auto x) { return sine_or_cosine<false>(x); });
        case Operation::kCos: return unary([](auto x) { return sine_or_cosine<true>(x); });
        case Operation::kAtan:
            return unary([](auto x) {
                return lane_by_lane([](Real y) { return Vec<Real, 2>{std::atan(y), 0}; }, x)[0];
            });
        case Operation::kFloor: return unary([](auto x) { return floor(x); });
        case Operation::kAdd: return use([](auto in) { return in(0) + in(1); });
        case Operation::kMultiply: return use([](auto in) { return in(0) * in(1); });
        default: return use([](auto in) { return in(0) < 0 ? in(1) : in(2); });
    }
}

template <class Real>
struct Program {
    const Step* steps = nullptr;
    const Real* coefficients = nullptr;
    int length = 0;

    [[nodiscard]] constexpr bool is_present() const { return length > 0; }

    template <class Use>
    EJECTA_HD void with_step(const Step& step, Use use) const {
        with_formula(step.operation, coefficients + step.coefficients.first,
                     step.coefficients.size(), use);
    }
};

/// The two results, for one number.
template <int Registers = kRegistersOfThread>
EJECTA_HD_OUTLINED Vec<double, 2> run(const Program<double>& program, double x) {
    Vec<double, Registers> registers;  // NOLINT(*-member-init): each is written before it is read
    registers[0] = x;
    registers[2] = 0;
    for (int n = 0; n < program.length; ++n) {
        const Step step = program.steps[n];
        program.with_step(step, [&](auto formula) {
            registers[step.to] =
                formula([&](int operand) { return registers[step.from[operand]]; });
        });
    }
    return {registers[1], registers[2]};
}

/// A tile's arrays, as registers.
template <class Real>
struct Registers {
    Real* variable;
    Real* first_result;
    Real* second_result;
    Real* spare;
    Index pitch;

    [[nodiscard]] EJECTA_HD Real* operator[](int n) const {
        return n == 0   ? variable
               : n == 1 ? first_result
               : n == 2 ? second_result
                        : spare + (n - kFirstSpareRegister) * pitch;
    }
};

/// Each step is one sweep, so that choosing its formula costs next to nothing.
template <class Real, class Team>
EJECTA_HD_BULKY void run(const Program<Real>& program, const Team& team,
                         const Registers<Real>& registers, Index count) {
    for (int n = 0; n < program.length; ++n) {
        const Step step = program.steps[n];
        program.with_step(step, [&](auto formula) {
            team.template sweep<Real>(
                count, [formula, a = registers[step.from[0]], b = registers[step.from[1]],
                        c = registers[step.from[2]], to = registers[step.to]](auto at) {
                    at.store(to, formula([&](int operand) {
                                 return at.load(operand == 0 ? a : operand == 1 ? b : c);
                             }));
                });
        });
    }
}

}  // namespace ejecta::force
