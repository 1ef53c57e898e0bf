// The functions that a user can write, in terms of the few that a Graph has.
#include <numbers>

#include "models/chain/potential/graph.hpp"

namespace ejecta::chain {
namespace {

using expression::Op;
using force::Operation;
using Id = Graph::Id;

class Translator {
public:
    explicit Translator(Graph& graph)
        : graph_(graph), zero_(graph.constant(0)), one_(graph.constant(1)) {}

    [[nodiscard]] Id unary(Op op, Id x) {
        const auto apply = [&](Operation operation) { return graph_.apply(operation, x); };
        const auto exp = [&](double factor) {
            return graph_.apply(Operation::kExp, graph_.linear(x, factor));
        };
        switch (op) {
            case Op::kNegate: return negated(x);
            case Op::kSin: return apply(Operation::kSin);
            case Op::kCos: return apply(Operation::kCos);
            case Op::kTan: return graph_.divide(apply(Operation::kSin), apply(Operation::kCos));
            case Op::kAsin:
                return unary(
                    Op::kAtan,
                    graph_.multiply(x, graph_.power(graph_.polynomial(x, {1, 0, -1}), -0.5)));
            case Op::kAcos: return graph_.linear(unary(Op::kAsin, x), -1, std::numbers::pi / 2);
            case Op::kAtan: return apply(Operation::kAtan);
            case Op::kSinh: return graph_.linear(graph_.subtract(exp(1), exp(-1)), 0.5);
            case Op::kCosh: return graph_.linear(graph_.add(exp(1), exp(-1)), 0.5);
            case Op::kTanh:
                return graph_.linear(graph_.power(graph_.linear(exp(2), 1, 1), -1), -2, 1);
            case Op::kExp: return exp(1);
            case Op::kLog: return apply(Operation::kLog);
            case Op::kLog10: return graph_.linear(apply(Operation::kLog), std::numbers::log10e);
            case Op::kSqrt: return graph_.power(x, 0.5);
            case Op::kAbs: return graph_.if_negative(x, negated(x), x);
            case Op::kSign: return graph_.subtract(is_less(zero_, x), is_less(x, zero_));
            default: return apply(Operation::kFloor);
        }
    }

    [[nodiscard]] Id binary(Op op, Id x, Id y) {
        switch (op) {
            case Op::kAdd: return graph_.add(x, y);
            case Op::kSubtract: return graph_.subtract(x, y);
            case Op::kMultiply: return graph_.multiply(x, y);
            case Op::kDivide: return graph_.divide(x, y);
            case Op::kPower:
                return graph_.is_constant(y)
                           ? graph_.power(x, graph_.value(y))
                           : unary(Op::kExp, graph_.multiply(y, unary(Op::kLog, x)));
            case Op::kAtan2: {  // by the half angle
                const Id radius =
                    graph_.power(graph_.add(graph_.power(x, 2), graph_.power(y, 2)), 0.5);
                return graph_.linear(unary(Op::kAtan, graph_.divide(x, graph_.add(radius, y))), 2);
            }
            case Op::kMin: return graph_.if_negative(graph_.subtract(x, y), x, y);
            case Op::kMax: return graph_.if_negative(graph_.subtract(y, x), x, y);
            case Op::kLess: return is_less(x, y);
            case Op::kLessOrEqual: return choose(is_less(y, x), zero_, one_);
            case Op::kGreater: return is_less(y, x);
            case Op::kGreaterOrEqual: return choose(is_less(x, y), zero_, one_);
            case Op::kEqual: return choose(graph_.subtract(x, y), zero_, one_);
            case Op::kNotEqual: return choose(graph_.subtract(x, y), one_, zero_);
            case Op::kAnd: return choose(x, choose(y, one_, zero_), zero_);
            default: return choose(x, one_, choose(y, one_, zero_));
        }
    }

    [[nodiscard]] Id choose(Id truth, Id then, Id otherwise) {
        const Graph::Term own = graph_.term(truth);
        if (own.operation == Operation::kIfNegative) {
            const Id first = choose(own.from[1], then, otherwise);
            return graph_.if_negative(own.from[0], first, choose(own.from[2], then, otherwise));
        }
        return graph_.if_negative(negated(unary(Op::kAbs, truth)), then, otherwise);
    }

private:
    [[nodiscard]] Id negated(Id x) { return graph_.linear(x, -1); }
    [[nodiscard]] Id is_less(Id x, Id y) {
        return graph_.if_negative(graph_.subtract(x, y), one_, zero_);
    }

    Graph& graph_;
    Id zero_;
    Id one_;
};

}  // namespace

Graph::Id Graph::translate(std::span<const expression::Instruction> code) {
    Translator translator(*this);
    std::vector<Id> stack;
    for (const auto& [op, operand] : code) {
        const int count = expression::operands_of(op);
        const std::vector<Id> in(stack.end() - count, stack.end());
        stack.resize(stack.size() - count);
        stack.push_back(count == 0   ? (op == Op::kConstant ? constant(operand) : kVariable)
                        : count == 1 ? translator.unary(op, in[0])
                        : count == 2 ? translator.binary(op, in[0], in[1])
                                     : translator.choose(in[0], in[1], in[2]));
    }
    return stack.back();
}

}  // namespace ejecta::chain
