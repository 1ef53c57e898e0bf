#pragma once

#include <optional>

#include "models/chain/potential/graph.hpp"

namespace ejecta::chain {

/// Rewrites functions of x as their values at an origin, and their changes as functions of
/// s = x - origin. Those subtract no two large numbers, so a small s keeps its digits.
class Departures {
public:
    struct Parts {
        double base;
        Graph::Id change;
    };

    Departures(Graph& graph, double origin) : graph_(graph) {
        known_[Graph::kVariable] = {origin, Graph::kVariable};
    }

    [[nodiscard]] Parts of(Graph::Id function);
    [[nodiscard]] Graph::Id whole(const Parts& parts) {
        return graph_.linear(parts.change, 1, parts.base);
    }

private:
    /// Nothing if the plain difference must serve.
    [[nodiscard]] std::optional<Graph::Id> change_of(const Graph::Term& term, double base,
                                                     const Vec<Parts, 3>& in);

    Graph& graph_;
    std::map<Graph::Id, Parts> known_;
};

}  // namespace ejecta::chain
