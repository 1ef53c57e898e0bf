// A wave that crushes pores, one that detonates, and an impact with a table.
#include <fmt/core.h>

#include <cmath>

#include "io/scratch_folder.hpp"
#include "run/examples.hpp"
#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"
#include "verify/tillotson_table.hpp"

namespace ejecta::verify {
namespace {

/// The set-up of Jutzi, Benz and Michel (2008). The pores shut, so the jump conditions give the
/// end.
void porous_piston(Harness& harness) {
    Simulation simulation = harness.start(R"({
        "model": "pic", "grid": {"cells": [400], "lower": [0], "upper": [0.02]},
        "boundaries": {"x": ["wall", "open"]},
        "materials": {"it": {"like": "aluminium", "porosity":
            {"model": "epsilon_alpha", "distension": 1.275, "elastic_strain": -1.88e-4, "kappa": 0.999}}},
        "regions": [{"material": "it", "velocity": [-458]}], "time": {"end": 3e-6}})",
                                          {});
    const Snapshot end = harness.finish(simulation);
    const auto behind = [&](const char* record) {
        return along_x(end, "it", record).between(0.001, 0.0035).mean();
    };
    harness.expect("458 m/s", "pressure, %", 100 * (behind("pressure") / 1.96e9 - 1), 3);
    harness.expect("458 m/s", "density, %", 100 * (behind("density") / 2747 - 1), 3);
    harness.expect("458 m/s", "distension", behind("distension") - 1, 1e-3);
    harness.label_axes("distance (m)", "density (kg/m³)");
    harness.draw("apic", along_x(end, "it", "density"));
}

/// From a wall. Behind Taylor's wave the products are at rest, about half-way to the front.
void detonation(Harness& harness) {
    constexpr double kEnd = 13e-6;
    Simulation simulation = harness.start(R"({
        "model": "pic", "grid": {"cells": [1000], "lower": [0], "upper": [0.1]}, "boundaries": {"x": "wall"},
        "materials": {"it": "tnt"}, "regions": [{"material": "it"}], "detonations": [{"at": [0]}],
        "time": {"end": 16e-6}})",
                                          {});
    simulation.advance(kEnd);
    const Profile pressure = cells_of(simulation.snapshot().mesh.value(), "pressure");
    harness.expect("TNT", "peak over C-J, %", 100 * (pressure.peak() / 21e9 - 1), 10);
    harness.expect("TNT", "speed, %", 100 * (pressure.front() / (6930 * kEnd) - 1), 1);
    harness.finish(simulation);
    harness.expect("TNT", "energy released",
                   simulation.observe().get("energy_released") / (0.1 * 7e9) - 1,
                   harness.or_round_off(kRoundOff, 100));
    harness.label_axes("distance (m)", "pressure (Pa)");
    harness.draw("apic", pressure);
}

void table_impact(Harness& harness) {
    const io::ScratchFolder scratch(std::filesystem::temp_directory_path());
    const auto shot = [&](const std::string& material) {
        Simulation simulation = harness.start(
            Configuration::from_text(run::example("crater")),
            {{"grid",
              R"({"geometry": "axisymmetric", "cells": [32, 48], "lower": [0, -0.0254], "upper": [0.0254, 0.0127]})"},
             {"materials.target", material},
             {"materials.sphere", material},
             {"measure.shock.pressures", "[1e10]"},
             {"measure.ejecta", "null"},
             {"time.end", "3e-6"}});
        harness.finish(simulation);
        NamedValues<double> found{{"kinetic_energy", simulation.observe().get("kinetic_energy")}};
        const Results results = simulation.results();
        for (const char* name : {"crater_depth", "crater_radius", "mass_above_10GPa"})
            found.push_back({name, results.values.get(name).value});
        return found;
    };
    const NamedValues<double> exact = shot("aluminium");
    for (const auto& [name, value] : shot(tabulated_aluminium(scratch.path(), 200, 150)))
        harness.expect("7 km/s", name + ", %", 100 * (value / exact.get(name) - 1), 2);
}

}  // namespace

std::vector<Case> pore_and_explosive_cases() {
    return {{"porous_piston", "A piston crushes porous aluminium", true, porous_piston},
            {"detonation", "A plane front in TNT reaches the Chapman-Jouguet pressure", true,
             detonation},
            {"table_impact", "A table made from Tillotson's equation gives the same impact", true,
             table_impact}};
}

}  // namespace ejecta::verify
