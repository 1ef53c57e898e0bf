// Gas beside matter a thousand times as dense.
#include <algorithm>
#include <cmath>

#include "exact/roots.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

void water_into_air(Harness& harness) {
    constexpr const char* kWaterAndAir = R"({
        "model": "pic", "grid": {"cells": [200], "lower": [0], "upper": [1]},
        "materials": {"water": {"eos": "stiffened_gas", "density": 1000, "gamma": 4.4, "p_infinity": 6e8},
                      "air": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "air", "density": 1.2, "pressure": 1e5},
                    {"material": "water", "where": "x < 0.5", "density": 1000, "pressure": 1e9}],
        "time": {"end": 1.6e-4}})";
    // A stiffened gas unloads as an ideal gas would at a pressure higher by p_infinity.
    const auto unloaded_speed = [](double p) {
        return 2 * std::sqrt(4.4 * 1.6e9 / 1000) / 3.4 *
               (1 - std::pow((p + 6e8) / 1.6e9, 3.4 / 8.8));
    };
    const auto shock_speed = [](double p) { return std::sqrt((2.4 * p + 0.4e5) / (2 * 1.2)); };
    const double pressure = exact::rising_root(
        [&](double p) { return (p - 1e5) / (1.2 * shock_speed(p)) - unloaded_speed(p); }, 1e5, 1e9);
    const double travel = shock_speed(pressure) * 1.6e-4;
    const double surface = 0.5 + unloaded_speed(pressure) * 1.6e-4;
    harness.label_axes("x (m)", "pressure (Pa)");
    harness.draw_exact(surface, 0.7, [&](double x) { return x < 0.5 + travel ? pressure : 1e5; });
    for (const int cells : {200, 800}) {
        const Profile air =
            cells_of(harness.run(kWaterAndAir, {{"grid.cells.0", text(cells)}}).mesh.value(),
                     "pressure")
                .between(surface, 0.7);
        const std::string run = text(cells) + " cells";
        const double margin = (0.5 + travel - surface) / 4;
        harness.expect(run, "travel of the air shock, %",
                       100 * ((air.last_crossing((pressure + 1e5) / 2) - 0.5) / travel - 1), 3);
        harness.expect(
            run, "pressure behind it, %",
            100 * (air.between(surface + margin, 0.5 + travel - margin).mean() / pressure - 1), 3);
        harness.draw(run, air);
    }
}

/// The air that the iron meets is a ten-thousandth of its mass, so it should change next to
/// nothing.
void impact_in_air(Harness& harness) {
    constexpr const char* kImpact = R"({
        "model": "pic", "particles": {"per_cell": 4},
        "grid": {"geometry": "axisymmetric", "cells": [48, 72], "lower": [0, -0.12], "upper": [0.12, 0.06]},
        "boundaries": {"r": ["axis", "wall"], "z": ["wall", "open"]},
        "materials": {"target": "aluminium", "meteoroid": "iron"},
        "regions": [{"material": "target", "where": "z < 0"},
                    {"material": "meteoroid", "sphere": {"center": [0, 0.01], "radius": 0.01}, "velocity": [0, -20000]}],
        "time": {"end": 8e-6}})";
    const auto depth = [&](const char* name, const Settings& settings) {
        const Snapshot end = harness.run(kImpact, settings);
        harness.draw(name, ray(end.mesh.value(), "bulk_density", {0, 0}, {0, -1}));
        const std::vector<double>& z =
            end.species.get("meteoroid").records.get("position").values("z");
        return -*std::min_element(z.begin(), z.end());
    };
    harness.label_axes("depth on the axis (m)", "density (kg/m³)");
    const double in_vacuum = depth("vacuum", {});
    const double in_air = depth(
        "air",
        {{"materials.air", R"({"eos": "ideal_gas", "gamma": 1.4})"},
         {"regions.2",
          R"({"material": "air", "where": "z >= 0 && r^2 + (z - 0.01)^2 > 0.01^2", "density": 1.2, "pressure": 1e5})"}});
    harness.expect("apic", "change of the iron's depth, %", 100 * (in_air / in_vacuum - 1), 5);
}

}  // namespace

std::vector<Case> gas_beside_dense_cases() {
    return {{"water_into_air", "Water at 1 GPa unloads into air", true, water_into_air},
            {"impact_in_air", "An impact at 20 km/s, with and without air", true, impact_in_air}};
}

}  // namespace ejecta::verify
