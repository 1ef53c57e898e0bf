// Strains so small that single precision would round them away.
#include <fmt/core.h>

#include <cmath>

#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kColumn = R"({
    "model": "pic", "grid": {"cells": [400], "lower": [0], "upper": [1]},
    "regions": [{"material": "it"}], "time": {}})";
constexpr const char* kWater =
    R"({"eos": "stiffened_gas", "density": 1000, "gamma": 7, "p_infinity": 3.2e8})";

/// Matter stops against a wall, and the pressure rises by its impedance times its speed.
void weak_wave(Harness& harness) {
    constexpr double kStrain = 1e-6;
    struct Medium {
        const char* name;
        const char* json;
        double density;
        double pressure;
        double bulk_modulus;
    };
    harness.label_axes("x (m)", "rise of pressure / exact");
    harness.draw_exact(0, 0.6, [](double x) { return x < 0.5 ? 1 : 0; });
    for (const auto& [name, json, density, pressure, modulus] :
         {Medium{"ideal_gas", R"({"eos": "ideal_gas", "gamma": 1.4})", 1.2, 1e5, 1.4e5},
          {"polytropic", R"({"eos": "polytropic", "gamma": 2, "K": 7e4})", 1.2, 100800, 201600},
          {"stiffened_gas", kWater, 1000, 0, 2.24e9},
          {"mie_gruneisen",
           R"({"eos": "mie_gruneisen", "density": 8930, "c0": 3940, "s": 1.49, "gruneisen": 2})",
           8930, 0, 8930.0 * 3940 * 3940},
          {"tillotson", R"("aluminium")", 2700, 0, 75.2e9}}) {
        const double sound = std::sqrt(modulus / density);
        const Mesh mesh = harness
                              .run(kColumn,
                                   {{"materials.it", json},
                                    {"regions.0.density", text(density)},
                                    {"regions.0.pressure", text(pressure)},
                                    {"regions.0.velocity", fmt::format("[{}]", -kStrain * sound)},
                                    {"time.end", text(0.5 / sound)}},
                                   1e-9)
                              .mesh.value();
        Profile rise = cells_of(mesh, "pressure").between(0, 0.6);
        for (double& value : rise.value) value = (value - pressure) / (kStrain * modulus);
        harness.expect(name, "pressure behind it, %",
                       100 * rise.between(0.02, 0.3).largest_error([](double) { return 1; }), 2);
        harness.draw(name, rise);
    }
}

void tank(Harness& harness) {
    const auto weight = [](double height) { return 9810 * (1 - height); };
    const Profile pressure =
        cells_of(harness
                     .run(kColumn, {{"materials.it", kWater},
                                    {"grid", R"({"cells": [50], "lower": [0], "upper": [1.25]})"},
                                    {"gravity", "[-9.81]"},
                                    {"regions.0.where", "x < 1"},
                                    {"regions.0.density", "1000*(1 + 9810*(1 - x)/2.24e9)"},
                                    {"time.end", "0.05"}})
                     .mesh.value(),
                 "pressure")
            .between(0, 1);
    harness.expect("apic", "pressure, % of the floor's",
                   100 * pressure.between(0.05, 0.9).largest_error(weight) / weight(0), 2);
    harness.label_axes("height (m)", "pressure (Pa)");
    harness.draw_exact(0, 1, weight);
    harness.draw("apic", pressure);
}

/// Round-off that leans one way would add up.
void long_drift(Harness& harness) {
    const Profile density = cells_of(
        harness
            .run(
                kColumn,
                {{"materials.it", R"({"eos": "ideal_gas", "gamma": 1.4})"},
                 {"grid.cells.0", "16"},
                 {"boundaries.x", "periodic"},
                 {"regions.0",
                  R"j({"material": "it", "density": 1, "pressure": 1, "velocity": ["0.3 + 0.01*sin(2*pi*x)"]})j"},
                 {"time.max_steps", "1000000"}},
                1e-10)
            .mesh.value(),
        "density");
    harness.expect("apic", "density", density.largest_error([](double) { return 1; }), 1e-4);
    harness.label_axes("x", "density");
    harness.draw("apic", density);
}

}  // namespace

std::vector<Case> small_strain_cases() {
    return {{"weak_wave", "A strain of a millionth, in each equation of state", true, weak_wave},
            {"tank", "A metre of water at rest under its weight", true, tank},
            {"long_drift", "A gas that flows for a million steps", false, long_drift}};
}

}  // namespace ejecta::verify
