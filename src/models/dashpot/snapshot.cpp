#include "models/dashpot/snapshot.hpp"

#include "modelling/support/records.hpp"

namespace ejecta::dashpot {
namespace {

struct Cell {
    double position;
    double width;
    double mass;
    double density;
    double velocity;
    double energy;
    double pressure;
    double viscous_pressure;
    double entropy;
};

Cell cell_at(const Problem& problem, const Cells& cells, Index n) {
    const eos::EquationOfState<double>& law = problem.materials[cells.material[n]].eos;
    const double density = cells.mass[n] / problem.geometry.volume(cells.x[n], cells.x[n + 1]);
    const double pressure = density * law.at(1 / density, cells.energy[n]).flow_work;
    return {(cells.x[n] + cells.x[n + 1]) / 2,
            cells.x[n + 1] - cells.x[n],
            problem.angle() * cells.mass[n],
            density,
            (cells.u[n] + cells.u[n + 1]) / 2,
            cells.energy[n],
            pressure,
            cells.viscous_pressure[n],
            pressure / std::pow(density, law.ideal_gas().gamma)};
}

}  // namespace

Mesh even_mesh(const Problem& problem, const Cells& cells) {
    const Index count = problem.mesh_cells;
    const auto edge = [&](Index n) {
        return std::lerp(cells.x.front(), cells.x.back(), 1.0 * n / count);
    };
    std::vector<double> density(count);
    std::vector<double> velocity(count);
    std::vector<double> pressure(count);
    std::vector<double> energy(count);
    for (Index n = 0, first = 0; n < count; ++n) {
        while (first + 1 < problem.cells && cells.x[first + 1] <= edge(n)) ++first;
        for (Index own = first; own < problem.cells && cells.x[own] < edge(n + 1); ++own) {
            const Cell cell = cell_at(problem, cells, own);
            const double share = problem.geometry.volume(max(cells.x[own], edge(n)),
                                                         min(cells.x[own + 1], edge(n + 1))) /
                                 problem.geometry.volume(edge(n), edge(n + 1));
            density[n] += share * cell.density;
            velocity[n] += share * cell.density * cell.velocity;
            energy[n] += share * cell.density * cell.energy;
            pressure[n] += share * cell.pressure;
        }
        velocity[n] = ratio_or_zero(velocity[n], density[n]);
        energy[n] = ratio_or_zero(energy[n], density[n]);
    }
    return flow_mesh(
        {problem.axis(), count, edge(0), (edge(count) - edge(0)) / count},
        {std::move(density), std::move(velocity), std::move(pressure), std::move(energy)});
}

NamedValues<Species> cells_by_material(const Problem& problem, const Cells& cells) {
    NamedValues<Species> all;
    for (const NamedMaterial& material : problem.materials) all.push_back({material.name, {}});
    for (Index n = 0; n < problem.cells; ++n) all[cells.material[n]].value.ids.push_back(n);
    for (std::size_t material = 0; material < all.size(); ++material) {
        Species& species = all[material].value;
        std::vector<Cell> own;
        own.reserve(species.ids.size());
        for (const std::uint64_t n : species.ids)
            own.push_back(cell_at(problem, cells, static_cast<Index>(n)));
        const auto add = [&](const char* name, Dimension dimension, double Cell::*part,
                             const char* axis = "") {
            std::vector<double> values;
            values.reserve(own.size());
            for (const Cell& cell : own) values.push_back(cell.*part);
            species.records.push_back({name, along(axis, dimension, std::move(values))});
        };
        add("position", kLength, &Cell::position, problem.axis());
        add("velocity", kVelocity, &Cell::velocity, problem.axis());
        add("width", kLength, &Cell::width);
        add("mass", {problem.geometry.dimension - 3, 1, 0}, &Cell::mass);
        add("density", kDensity, &Cell::density);
        add("pressure", kPressure, &Cell::pressure);
        add("viscous_pressure", kPressure, &Cell::viscous_pressure);
        add("specific_internal_energy", kSpecificEnergy, &Cell::energy);
        if (problem.materials[material].eos.ideal_gas().gamma > 0)
            add("entropy", {}, &Cell::entropy);
    }
    return all;
}

}  // namespace ejecta::dashpot
