#include "models/quanta/fields.hpp"

#include "modelling/support/records.hpp"

namespace ejecta::quanta {
namespace {

double cell_width(const Problem& problem) {
    return (problem.upper() - problem.lower()) / problem.mesh_cells;
}

}  // namespace

MeshTotals mesh_totals(const Problem& problem, const Rules& rules,
                       const std::vector<PerKind>& particles) {
    MeshTotals totals;
    for (const PerKind& cell : particles) {
        const Flow flow = flow_of(rules, problem.material.eos, cell);
        const double mass = flow.density * cell_width(problem);
        totals.momentum += mass * flow.velocity;
        totals.kinetic_energy += mass * square(flow.velocity) / 2;
        totals.internal_energy += mass * flow.energy;
        totals.least_density = std::min(totals.least_density, flow.density);
        totals.least_pressure = std::min(totals.least_pressure, flow.pressure);
        for (int kind = 0; kind < rules.kinds; ++kind)
            totals.fewest[kind] =
                std::min(totals.fewest[kind], cell[kind] * rules.width / rules.weight[kind]);
    }
    return totals;
}

Mesh mesh_of(const Problem& problem, const std::vector<PerKind>& particles) {
    FlowFields fields;
    for (const PerKind& cell : particles) {
        const Flow flow = flow_of(problem.rules, problem.material.eos, cell);
        fields.density.push_back(flow.density);
        fields.velocity.push_back(flow.velocity);
        fields.pressure.push_back(flow.pressure);
        fields.energy.push_back(flow.energy);
    }
    return flow_mesh({"x", problem.mesh_cells, problem.lower(), cell_width(problem)},
                     std::move(fields));
}

NamedValues<Species> species_of(const Problem& problem, const Particles& particles,
                                const Vec<std::int64_t, kMostKinds>& first_labels) {
    // Labels fall below zero as particles come in at the low end.
    constexpr std::int64_t kIdsPerKind = std::int64_t{1} << 48;
    const Rules& rules = problem.rules;
    const double period = rules.upper - rules.lower;
    NamedValues<Species> all;
    for (int kind = 0; kind < rules.kinds; ++kind) {
        Species species;
        std::vector<double> positions;
        for (Index n = particles.starts[kind]; n < particles.starts[kind + 1]; ++n) {
            double x = particles.positions[n];
            if (rules.periodic) x -= period * std::floor((x - rules.lower) / period);
            if (x < problem.lower() || x > problem.upper()) continue;
            positions.push_back(x);
            species.ids.push_back(kind * kIdsPerKind + kIdsPerKind / 2 + first_labels[kind] + n -
                                  particles.starts[kind]);
        }
        species.records.push_back({"position", along("x", kLength, std::move(positions))});
        all.push_back({kKindNames[kind], std::move(species)});
    }
    return all;
}

}  // namespace ejecta::quanta
