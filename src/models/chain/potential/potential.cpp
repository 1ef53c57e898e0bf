#include "models/chain/potential/potential.hpp"

#include "models/chain/potential/departure.hpp"

namespace ejecta::chain {

Potential::Potential(Graph graph, Graph::Id energy, double centre) : centre_(centre) {
    derivatives_[0] = energy;
    for (int order = 1; order < 4; ++order)
        derivatives_[order] = graph.derivative(derivatives_[order - 1]);
    curvatures_ = Code(graph, {derivatives_[2], derivatives_[3]}, force::kRegistersOfHost);
    graph_ = graph;
    Departures departures(graph, centre);
    reading_ = Code(
        graph,
        {departures.whole(departures.of(energy)), departures.whole(departures.of(derivatives_[1]))},
        force::kRegistersOfThread);
}

Potential::Motion Potential::motion(const Needs& needs) const {
    if (!graph_) return {};
    Graph graph = *graph_;
    Departures departures(graph, needs.origin.value_or(0));
    const auto derivative = [&](int order) {
        if (!needs.origin) return derivatives_[order];
        const Departures::Parts parts = departures.of(derivatives_[order]);
        return order == 1 && needs.counts_force_from_origin ? parts.change
                                                            : departures.whole(parts);
    };
    const auto code = [&](int order) {
        std::vector<Graph::Id> results{derivative(order)};
        if (needs.tangent) results.push_back(derivative(order + 1));
        return Code(graph, results, force::kRegistersOfTile);
    };
    return {code(1), needs.corrector ? code(2) : Code{}};
}

double Potential::energy(double r) const {
    return graph_ ? reading_(r - centre_)[0] : law_.energy(r);
}

double Potential::tension(double r) const {
    return graph_ ? reading_(r - centre_)[1] : law_.tension(r);
}

double Potential::stiffness(double r) const {
    return graph_ ? curvatures_(r)[0] : law_.stiffness(r);
}

double Potential::third_derivative(double r) const {
    return graph_ ? curvatures_(r)[1]
                  : law_.tension(Dual<Dual<double>>{{r, 1}, {1, 0}}).slope.slope;
}

bool Potential::holds(double r) const {
    return law_.holds(r) && (!graph_ || std::isfinite(energy(r) + tension(r)));
}

}  // namespace ejecta::chain
