#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "expression/expression.hpp"
#include "force/program.hpp"

namespace ejecta::chain {

/// Functions of one variable, built from the operations of force/program.hpp. What they share is
/// held once, constants are folded, and powers of one thing are gathered into a polynomial.
class Graph {
public:
    using Id = int;
    using Numbers = std::vector<double>;
    using Operation = force::Operation;
    static constexpr Id kVariable = 0;

    struct Term {
        Operation operation = Operation::kPolynomial;
        Vec<Id, 3> from{};
        Numbers coefficients{};

        bool operator==(const Term&) const = default;
    };

    /// `where` begins the message of the InputError for a graph that grows too large.
    explicit Graph(std::string where) : where_(std::move(where)) {}

    [[nodiscard]] Id constant(double value) { return held({.coefficients = {value}}); }
    [[nodiscard]] Id polynomial(Id x, Numbers coefficients);
    [[nodiscard]] Id linear(Id x, double factor, double offset = 0) {
        return polynomial(x, {offset, factor});
    }
    [[nodiscard]] Id add(Id a, Id b);
    [[nodiscard]] Id subtract(Id a, Id b) { return add(a, linear(b, -1)); }
    [[nodiscard]] Id multiply(Id a, Id b);
    [[nodiscard]] Id divide(Id a, Id b) { return multiply(a, apply(Operation::kReciprocal, b)); }
    [[nodiscard]] Id power(Id x, double exponent);
    [[nodiscard]] Id if_negative(Id test, Id then, Id otherwise);
    [[nodiscard]] Id apply(Operation operation, Id x) { return folded({operation, {x}}); }
    /// The term's operation, on its operands or on others.
    [[nodiscard]] Id rebuild(const Term& term);

    /// Of a user's expression in one variable.
    [[nodiscard]] Id translate(std::span<const expression::Instruction> code);
    /// A jump has none.
    [[nodiscard]] Id derivative(Id of);

    /// By value, since the terms move as more are added.
    [[nodiscard]] Term term(Id id) const { return terms_[id]; }
    [[nodiscard]] bool is_constant(Id id) const;
    [[nodiscard]] double value(Id constant) const { return terms_[constant].coefficients[0]; }
    [[nodiscard]] static double evaluate(const Term& term, const Vec<double, 3>& operands);
    [[noreturn]] void refuse_as_too_long() const;

private:
    [[nodiscard]] Id held(const Term& term);
    [[nodiscard]] Id folded(const Term& term);
    /// Anything else is the first power of itself.
    [[nodiscard]] Term as_polynomial(Id id) const;
    [[nodiscard]] Id slope_of_unary(Id id);

    std::string where_;
    std::vector<Term> terms_{Term{}};
    std::map<Id, Id> derivatives_;
};

}  // namespace ejecta::chain
