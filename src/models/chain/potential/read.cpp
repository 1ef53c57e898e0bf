#include "models/chain/potential/read.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>
#include <numbers>

#include "ejecta/state.hpp"

namespace ejecta::chain {
namespace {

using config::Node;

double number_or_zero(const Node& node) { return node.exists() ? node.number() : 0; }

/// 1 - cos, times the strength.
Graph::Id cosine_well(Graph& graph, double strength, double period) {
    const Graph::Id angle = graph.linear(Graph::kVariable, 2 * std::numbers::pi / period);
    return graph.linear(graph.apply(force::Operation::kCos, angle), -strength, strength);
}

Graph::Id energy_of_law(const Node& node, const std::string& law, const char* variable,
                        Graph& graph) {
    const auto value = [&](const char* key) { return number_or_zero(node[key]); };
    constexpr Graph::Id kX = Graph::kVariable;
    if (law == "expression") return graph.translate(Formula(node["potential"], {variable}).code());
    if (law == "rotor") return cosine_well(graph, value("stiffness"), 2 * std::numbers::pi);
    if (law == "frenkel_kontorova") return cosine_well(graph, value("strength"), value("period"));
    if (law == "morse") {
        const Graph::Id decay = graph.apply(force::Operation::kExp, graph.linear(kX, -value("a")));
        return graph.polynomial(graph.linear(decay, -1, 1), {0, 0, value("depth")});
    }
    return graph.polynomial(kX, {0, 0, value("stiffness") / 2, value("alpha") / 3,
                                 value("beta") / 4, value("gamma") / 5, value("delta") / 6});
}

Potential read_function(const Node& node, const std::string& law, const char* variable,
                        double centre) {
    const Node blamed = law == "expression" ? node["potential"] : node;
    Graph graph(blamed.where());
    const Graph::Id energy = energy_of_law(node, law, variable, graph);
    Potential potential(std::move(graph), energy, centre);
    if (!potential.holds(centre)) {
        blamed.fail(fmt::format(
            "it or its slope is not finite at {} = {}, as in the even chain; {}", variable, centre,
            *variable == 'r' ? "r is the bond's length less 1, so change it or spacing"
                             : "change it"));
    }
    return potential;
}

void read_force(const Node& force, Problem& problem) {
    using Bond = force::Bond<double>;
    const std::string law = force["law"].text();
    const auto value = [&](const char* key) { return number_or_zero(force[key]); };
    if (law == "hard_rods") {
        problem.rod_length = value("length");
        if (problem.mean_r() <= 0)
            force["length"].fail("the rods leave no room; give less than spacing");
    } else if (law == "toda") {
        problem.bond.emplace(Bond(force::Toda<double>{}));
    } else if (law == "polytropic") {
        problem.bond.emplace(Bond(force::Power<double>{value("k"), value("gamma")}));
    } else if (law == "lennard_jones") {
        problem.bond.emplace(Bond(force::LennardJones<double>{}));
        problem.least_energy = problem.bond->energy(1);
    } else if (law == "hooke" || law == "fpu") {
        problem.bond.emplace(
            Bond(force::Fpu<double>{value("stiffness"), value("alpha"), value("beta")}));
    } else {
        problem.bond = read_function(force, law, "r", problem.spacing - 1);
        problem.least_energy = problem.bond->holds(0) ? problem.bond->energy(0) : 0;
        problem.is_rotor = law == "rotor";
    }
}

void read_on_site(const Node& node, Problem& problem) {
    if (node.is_text()) node.json() = config::Json{{"law", node.text()}};
    if (!node["law"].exists() && !node["potential"].exists())
        node.fail(R"(is empty; give a law, or a potential such as "u^2/2")");
    const std::string law = node["law"].defaults_to(R"("expression")").text();
    const NamedValues<NamedValues<double>> defaults{
        {"phi4", {{"stiffness", 0}, {"beta", 1}}},
        {"frenkel_kontorova", {{"strength", 1}, {"period", 2 * std::numbers::pi}}},
        {"expression", {}}};
    for (const auto& [key, value] : defaults.get(law)) node[key].defaults_to(value);
    for (const Node& key : node.children()) {
        const bool belongs =
            key.name() == "law" || (key.name() == "potential" && law == "expression") ||
            std::ranges::count(defaults.get(law), key.name(), &Named<double>::name) > 0;
        if (!belongs) key.fail(fmt::format("the law {} has no such key; leave it out", law));
    }
    if (law == "expression" && !node["potential"].exists())
        node["potential"].fail("is missing; give an expression of u");
    if (!problem.bond) node.fail("hard rods fly freely between collisions; leave it out");
    problem.on_site = read_function(node, law, "u", 0);
}

}  // namespace

void read_potentials(const Node& root, Problem& problem) {
    read_force(root["force"], problem);
    if (root["on_site"].exists()) read_on_site(root["on_site"], problem);
}

}  // namespace ejecta::chain
