#include "models/chain/potential/code.hpp"

#include <algorithm>
#include <set>

namespace ejecta::chain {
namespace {

std::span<const Graph::Id> operands_in(const Graph::Term& term) {
    return std::span(term.from).first(force::operands_of(term.operation));
}

/// Each after its operands, and as late as may be. `uses` counts how often each is one.
void list_needed(const Graph& graph, Graph::Id id, std::vector<Graph::Id>& order,
                 std::map<Graph::Id, int>& uses) {
    if (uses[id]++ > 0 || id == Graph::kVariable) return;
    const Graph::Term term = graph.term(id);
    for (const Graph::Id operand : operands_in(term)) list_needed(graph, operand, order, uses);
    order.push_back(id);
}

}  // namespace

Code::Code(const Graph& graph, const std::vector<Graph::Id>& results, int most_registers) {
    std::vector<Graph::Id> order;
    std::map<Graph::Id, int> uses;
    for (const Graph::Id result : results) list_needed(graph, result, order, uses);

    std::map<Graph::Id, int> registers{{Graph::kVariable, 0}};
    const auto add_step = [&](const Graph::Term& term, int to) {
        const auto first = static_cast<Index>(coefficients.size());
        coefficients.insert(coefficients.end(), term.coefficients.begin(), term.coefficients.end());
        force::Step step{term.operation,
                         static_cast<std::uint8_t>(to),
                         {},
                         {first, static_cast<Index>(coefficients.size())}};
        for (int n = 0; n < 3; ++n)
            step.from[n] = static_cast<std::uint8_t>(registers[term.from[n]]);
        steps.push_back(step);
    };
    std::set<int> idle;
    for (const Graph::Id id : order) {
        const Graph::Term term = graph.term(id);
        for (const Graph::Id operand : operands_in(term)) {
            if (--uses[operand] == 0 && registers[operand] >= force::kFirstSpareRegister)
                idle.insert(registers[operand]);
        }
        if (const auto result = std::ranges::find(results, id); result != results.end()) {
            registers[id] = 1 + static_cast<int>(result - results.begin());
        } else {
            registers[id] = idle.empty() ? force::kFirstSpareRegister + spare_registers++
                                         : idle.extract(idle.begin()).value();
        }
        if (registers[id] >= most_registers) graph.refuse_as_too_long();
        add_step(term, registers[id]);
    }
    for (int n = 0; n < std::ssize(results); ++n) {
        if (registers[results[n]] != 1 + n)
            add_step({force::Operation::kPolynomial, {results[n]}, {0, 1}}, 1 + n);
    }
}

}  // namespace ejecta::chain
