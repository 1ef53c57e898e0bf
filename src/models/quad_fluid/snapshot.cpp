#include "modelling/support/species.hpp"
#include "models/quad_fluid/problem.hpp"

namespace ejecta::quad_fluid {

Snapshot snapshot_of(const Problem& problem, const Cells& cells, const Progress& now,
                     bool with_particles) {
    const Grid& grid = problem.grid;
    std::vector<double> density;
    std::vector<double> pressure;
    Record velocity{kVelocity, {{"x", {}}, {"y", {}}}};
    std::vector<std::vector<std::uint64_t>> by_material(problem.materials.size());
    for (Index n = 0; n < grid.cell_count(); ++n) {
        density.push_back(
            ratio_or_zero(cells.mass[n], Quad(grid, n, cells.displacement.data()).area()));
        const eos::EquationOfState<double>& law = problem.materials[cells.material[n]].eos;
        pressure.push_back(
            density[n] > 0 ? density[n] * law.at(1 / density[n], cells.energy[n]).flow_work : 0);
        const Corners v = grid.gather(n, cells.v.data());
        for (int a = 0; a < 2; ++a)
            velocity.components[a].value.push_back((v[0][a] + v[1][a] + v[2][a] + v[3][a]) / 4);
        by_material[cells.material[n]].push_back(n);
    }
    Snapshot shot{now, Mesh{}, {}};
    for (std::size_t material = 0; with_particles && material < by_material.size(); ++material) {
        const std::vector<std::uint64_t>& own = by_material[material];
        SpeciesBuilder(own.size(), 2)
            .vector("position", kLength,
                    [&](auto n) {
                        return problem.cell_centre(static_cast<Index>(own[n]),
                                                   cells.displacement.data());
                    })
            .scalar("mass", {-1, 1, 0}, [&](auto n) { return cells.mass[own[n]]; })
            .scalar("density", kDensity, [&](auto n) { return density[own[n]]; })
            .scalar("pressure", kPressure, [&](auto n) { return pressure[own[n]]; })
            .ids(own)
            .add_to(shot, problem.materials[material].name);
    }
    if (with_particles) {
        const Fluid fluid{grid, cells.mass.data(), nullptr, nullptr, nullptr};
        SpeciesBuilder(cells.v.size(), 2)
            .vector("position", kLength,
                    [&](auto n) {
                        return problem.node_position(static_cast<Index>(n), cells.displacement[n]);
                    })
            .vector("velocity", kVelocity, [&](auto n) { return cells.v[n]; })
            .scalar("mass", {-1, 1, 0},
                    [&](auto n) { return fluid.node_mass(static_cast<Index>(n)); })
            .as_structure()
            .add_to(shot, "nodes");
    }
    for (int a = 0; a < 2; ++a)
        shot.mesh->axes.push_back(
            {a == 0 ? "x" : "y", grid.cells[a], problem.lower[a], grid.spacing[a]});
    shot.mesh->records.push_back({"density", scalar(kDensity, std::move(density))});
    shot.mesh->records.push_back({"pressure", scalar(kPressure, std::move(pressure))});
    shot.mesh->records.push_back(
        {"specific_internal_energy", scalar(kSpecificEnergy, cells.energy)});
    shot.mesh->records.push_back({"velocity", std::move(velocity)});
    return shot;
}

}  // namespace ejecta::quad_fluid
