#include "models/chain/potential/graph.hpp"

#include <algorithm>

#include "ejecta/error.hpp"

namespace ejecta::chain {
namespace {

constexpr std::size_t kMostDegree = 24;

bool is_monomial(const Graph::Numbers& coefficients) {
    return std::ranges::count(coefficients, 0.0) + 1 == std::ssize(coefficients);
}

Graph::Numbers product(const Graph::Numbers& a, const Graph::Numbers& b) {
    Graph::Numbers all(a.size() + b.size() - 1);
    for (std::size_t i = 0; i < a.size(); ++i) {
        for (std::size_t j = 0; j < b.size(); ++j) all[i + j] += a[i] * b[j];
    }
    return all;
}

}  // namespace

Graph::Id Graph::held(const Term& term) {
    constexpr std::size_t kMostTerms = 4000;
    const auto id = static_cast<Id>(std::ranges::find(terms_, term) - terms_.begin());
    if (id == std::ssize(terms_)) terms_.push_back(term);
    if (terms_.size() > kMostTerms) refuse_as_too_long();
    return id;
}

void Graph::refuse_as_too_long() const {
    throw InputError(where_ + "its derivatives are too long; simplify the expression");
}

bool Graph::is_constant(Id id) const {
    return terms_[id].operation == Operation::kPolynomial && terms_[id].coefficients.size() == 1;
}

double Graph::evaluate(const Term& term, const Vec<double, 3>& operands) {
    double result = 0;
    force::with_formula(
        term.operation, term.coefficients.data(), static_cast<int>(term.coefficients.size()),
        [&](auto formula) { result = formula([&](int n) { return operands[n]; }); });
    return result;
}

Graph::Id Graph::folded(const Term& term) {
    return is_constant(term.from[0]) ? constant(evaluate(term, {value(term.from[0])})) : held(term);
}

Graph::Term Graph::as_polynomial(Id id) const {
    if (id != kVariable && terms_[id].operation == Operation::kPolynomial) return terms_[id];
    return {Operation::kPolynomial, {id}, {0, 1}};
}

// Powers of a sum are not multiplied out, since their terms would cancel.
Graph::Id Graph::polynomial(Id x, Numbers coefficients) {
    while (coefficients.size() > 1 && coefficients.back() == 0) coefficients.pop_back();
    if (coefficients.size() == 1) return constant(coefficients[0]);
    const Term inner = as_polynomial(x);
    const bool can_merge =
        (coefficients.size() == 2 || is_monomial(inner.coefficients)) &&
        (coefficients.size() - 1) * (inner.coefficients.size() - 1) <= kMostDegree;
    if (is_constant(x) || !can_merge) return folded({Operation::kPolynomial, {x}, coefficients});
    Numbers merged{coefficients.back()};
    for (std::size_t n = coefficients.size() - 1; n-- > 0;) {
        merged = product(merged, inner.coefficients);
        merged[0] += coefficients[n];
    }
    return merged == Numbers{0, 1} ? inner.from[0]
                                   : held({Operation::kPolynomial, inner.from, merged});
}

Graph::Id Graph::add(Id a, Id b) {
    if (is_constant(a)) return linear(b, 1, value(a));
    if (is_constant(b)) return linear(a, 1, value(b));
    const Term first = as_polynomial(a);
    Term second = as_polynomial(b);
    if (first.from != second.from) return held({Operation::kAdd, {min(a, b), max(a, b)}});
    second.coefficients.resize(max(first.coefficients.size(), second.coefficients.size()));
    for (std::size_t n = 0; n < first.coefficients.size(); ++n)
        second.coefficients[n] += first.coefficients[n];
    return polynomial(second.from[0], second.coefficients);
}

Graph::Id Graph::multiply(Id a, Id b) {
    if (is_constant(a)) return linear(b, value(a));
    if (is_constant(b)) return linear(a, value(b));
    const Term first = as_polynomial(a);
    const Term second = as_polynomial(b);
    if (first.from == second.from &&
        (is_monomial(first.coefficients) || is_monomial(second.coefficients)) &&
        first.coefficients.size() + second.coefficients.size() <= kMostDegree)
        return polynomial(first.from[0], product(first.coefficients, second.coefficients));
    // Constant factors go outside, where they merge with others.
    double factor = 1;
    const auto unscaled = [&](Id id, const Term& own) {
        if (own.coefficients.size() != 2 || own.coefficients[0] != 0) return id;
        factor *= own.coefficients[1];
        return own.from[0];
    };
    a = unscaled(a, first);
    b = unscaled(b, second);
    const Id both = held({Operation::kMultiply, {min(a, b), max(a, b)}});
    return linear(both, factor);
}

Graph::Id Graph::power(Id x, double exponent) {
    if (exponent == std::round(exponent) && std::abs(exponent) <= kMostDegree) {
        Numbers coefficients(static_cast<std::size_t>(std::abs(exponent)) + 1);
        coefficients.back() = 1;
        return polynomial(exponent < 0 ? apply(Operation::kReciprocal, x) : x, coefficients);
    }
    if (exponent == std::round(exponent) && std::abs(exponent) < 1e9) {  // x may be negative
        const double half = std::trunc(exponent / 2);
        return multiply(power(power(x, half), 2), power(x, exponent - 2 * half));
    }
    // Or else the slope of max(x, 0)^1.5 would be zero times infinity.
    const Term own = term(x);
    if (own.operation == Operation::kIfNegative &&
        (is_constant(own.from[1]) || is_constant(own.from[2])))
        return if_negative(own.from[0], power(own.from[1], exponent), power(own.from[2], exponent));
    return folded({Operation::kPower, {x}, {exponent}});
}

Graph::Id Graph::if_negative(Id test, Id then, Id otherwise) {
    if (then == otherwise) return then;
    if (is_constant(test)) return value(test) < 0 ? then : otherwise;
    const Term own = term(test);
    if (own.operation == Operation::kIfNegative && is_constant(own.from[1]) &&
        is_constant(own.from[2])) {
        return if_negative(own.from[0], if_negative(own.from[1], then, otherwise),
                           if_negative(own.from[2], then, otherwise));
    }
    return held({Operation::kIfNegative, {test, then, otherwise}});
}

Graph::Id Graph::rebuild(const Term& term) {
    const auto [a, b, c] = term.from;
    switch (term.operation) {
        case Operation::kPolynomial: return polynomial(a, term.coefficients);
        case Operation::kAdd: return add(a, b);
        case Operation::kMultiply: return multiply(a, b);
        case Operation::kIfNegative: return if_negative(a, b, c);
        default: return folded(term);
    }
}

Graph::Id Graph::slope_of_unary(Id id) {
    Term own = term(id);
    const Id x = own.from[0];
    switch (own.operation) {
        case Operation::kPolynomial:
            for (std::size_t n = 0; n < own.coefficients.size(); ++n)
                own.coefficients[n] *= static_cast<double>(n);
            return polynomial(x, {own.coefficients.begin() + 1, own.coefficients.end()});
        case Operation::kReciprocal: return polynomial(id, {0, 0, -1});
        case Operation::kPower:
            return linear(power(x, own.coefficients[0] - 1), own.coefficients[0]);
        case Operation::kExp: return id;
        case Operation::kExpMinusOne: return linear(id, 1, 1);
        case Operation::kLog: return power(x, -1);
        case Operation::kLogOnePlus: return power(linear(x, 1, 1), -1);
        case Operation::kSin: return apply(Operation::kCos, x);
        case Operation::kCos: return linear(apply(Operation::kSin, x), -1);
        case Operation::kAtan: return power(polynomial(x, {1, 0, 1}), -1);
        default: return constant(0);
    }
}

Graph::Id Graph::derivative(Id of) {
    if (of == kVariable || is_constant(of)) return constant(of == kVariable ? 1 : 0);
    if (const auto known = derivatives_.find(of); known != derivatives_.end()) return known->second;
    const Term own = term(of);
    const auto [a, b, c] = own.from;
    Id slope = 0;
    if (own.operation == Operation::kIfNegative) {
        const Id then = derivative(b);
        slope = if_negative(a, then, derivative(c));
    } else if (const Id of_first = derivative(a); own.operation == Operation::kAdd) {
        slope = add(of_first, derivative(b));
    } else if (own.operation == Operation::kMultiply) {
        const Id by_first = multiply(of_first, b);
        slope = add(by_first, multiply(a, derivative(b)));
    } else {
        slope = multiply(slope_of_unary(of), of_first);
    }
    return derivatives_[of] = slope;
}

}  // namespace ejecta::chain
