#include "models/chain/potential/departure.hpp"

namespace ejecta::chain {

Departures::Parts Departures::of(Graph::Id function) {
    if (const auto known = known_.find(function); known != known_.end()) return known->second;
    if (graph_.is_constant(function)) return {graph_.value(function), graph_.constant(0)};
    Graph::Term term = graph_.term(function);
    const int operands = force::operands_of(term.operation);
    Vec<Parts, 3> in{};
    for (int n = 0; n < operands; ++n) in[n] = of(term.from[n]);
    double base = Graph::evaluate(term, {in[0].base, in[1].base, in[2].base});
    // It may have no value at the origin, if it is in a branch that is not taken there.
    const std::optional<Graph::Id> change =
        std::isfinite(base) ? change_of(term, base, in) : std::nullopt;
    if (change) return known_[function] = {base, *change};
    if (!std::isfinite(base)) base = 0;
    for (int n = 0; n < operands; ++n) term.from[n] = whole(in[n]);
    return known_[function] = {base, graph_.linear(graph_.rebuild(term), 1, -base)};
}

std::optional<Graph::Id> Departures::change_of(const Graph::Term& term, double base,
                                               const Vec<Parts, 3>& in) {
    using enum force::Operation;
    Graph& g = graph_;
    const double at = in[0].base;
    const Graph::Id by = in[0].change;
    const auto log_of_ratio = [&] { return g.apply(kLogOnePlus, g.linear(by, 1 / at)); };
    const auto of_half = [&](force::Operation operation, double offset) {
        return g.apply(operation, g.linear(by, 0.5, offset));
    };
    const bool is_tiny = std::abs(base) < 1e-20;
    switch (term.operation) {
        case kPolynomial: {  // the change times the quotient by x - origin
            Graph::Numbers quotient(term.coefficients.begin() + 1, term.coefficients.end());
            for (std::size_t n = quotient.size() - 1; n-- > 0;) quotient[n] += at * quotient[n + 1];
            return g.multiply(by, g.polynomial(whole(in[0]), quotient));
        }
        case kAdd: return g.add(by, in[1].change);
        case kMultiply: {
            const Graph::Id second = g.linear(in[1].change, at);
            return g.add(second, g.multiply(by, whole(in[1])));
        }
        case kIfNegative: {
            const Graph::Id test = whole(in[0]);
            const Graph::Id then = g.linear(in[1].change, 1, in[1].base - base);
            return g.if_negative(test, then, g.linear(in[2].change, 1, in[2].base - base));
        }
        case kReciprocal: return g.linear(g.divide(by, whole(in[0])), -base);
        case kExp:
            if (is_tiny) return std::nullopt;
            return g.linear(g.apply(kExpMinusOne, by), base);
        case kLog: return log_of_ratio();
        case kPower:
            if (is_tiny) return std::nullopt;
            return g.linear(g.apply(kExpMinusOne, g.linear(log_of_ratio(), term.coefficients[0])),
                            base);
        case kSin:
            if (at == 0) return std::nullopt;
            return g.linear(g.multiply(of_half(kCos, at), of_half(kSin, 0)), 2);
        case kCos: return g.linear(g.multiply(of_half(kSin, at), of_half(kSin, 0)), -2);
        case kAtan: {  // the angle between the two, which is in the far half if this is negative
            const Graph::Id along = g.linear(whole(in[0]), at, 1);
            const Graph::Id angle = g.apply(kAtan, g.divide(by, along));
            return g.if_negative(along, g.linear(angle, 1, -std::copysign(std::numbers::pi, at)),
                                 angle);
        }
        default: return std::nullopt;
    }
}

}  // namespace ejecta::chain
