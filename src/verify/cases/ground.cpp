// Ground and sand under their own weight.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "verify/cases/columns.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

double farthest_moved(const Snapshot& snapshot) {
    std::vector<double> moves;
    for (const auto& [name, species] : snapshot.species) {
        const std::size_t first = moves.size();
        moves.resize(first + species.ids.size());
        for (const auto& [axis, now] : species.records.get("position").components) {
            const std::vector<double>& then = species.records.get("initial_position").values(axis);
            for (std::size_t n = 0; n < now.size(); ++n)
                moves[first + n] = std::hypot(moves[first + n], now[n] - then[n]);
        }
    }
    return std::ranges::max(moves);
}

/// With sleep off, which would hold it still.
void lithostatic(Harness& harness) {
    constexpr double kCell = 500;
    constexpr const char* kCrust = R"({
        "model": "pic",
        "grid": {"geometry": "axisymmetric", "cells": [6, 16], "lower": [0, -7000], "upper": [3000, 1000],
                 "extend": {"lower": [0, -12000], "upper": [5000, 1000], "ratio": 1.2}},
        "boundaries": {"r": ["axis", "absorbing"], "z": ["absorbing", "open"]},
        "particles": {"per_cell": 4, "sleep_threshold": 0}, "gravity": [0, -9.81],
        "materials": {"basement": "granite", "lava": "basalt", "soil": "regolith"},
        "regions": [{"material": "basement", "where": "z < 0", "lithostatic": true, "temperature": "293 - 0.01*z"},
                    {"material": "lava", "where": "-4000 < z < 0", "lithostatic": true},
                    {"material": "soil", "where": "-1500 < z < 0", "lithostatic": true}],
        "time": {"max_steps": 5000}, "output": {"particle_fields": ["initial_position"]}})";
    harness.expect("three layers", "moved, in cells",
                   farthest_moved(harness.run(kCrust, {}, 1e-11)) / kCell, 0.01);
}

/// It is soft, so that the steps are few, and lies on a floor as rough as itself.
Simulation sand_in(Harness& harness, const std::string& shape, double end) {
    return harness.start(R"({
        "model": "pic", "grid": {"cells": [64, 26], "lower": [0, 0], "upper": [0.64, 0.26]},
        "boundaries": {"x": "wall", "y": [{"kind": "rigid", "friction": 0.6}, "open"]},
        "particles": {"per_cell": 4}, "gravity": [0, -9.81],
        "materials": {"sand": {"eos": "stiffened_gas", "density": 1600, "gamma": 2, "p_infinity": 1e6, "shear_modulus": 1e6,
                               "strength": {"model": "drucker_prager", "cohesion": 0, "friction": 0.515, "limit": 1e6}}},
        "regions": [{"material": "sand"}], "time": {}, "output": {"particle_fields": ["initial_position"]}})",
                         {{"regions.0.where", shape}, {"time.end", text(end)}});
}

double height_of(const Snapshot& snapshot) {
    return std::ranges::max(column_of(snapshot, "sand", "position", "y"));
}

/// The sine of 31 degrees is its friction.
void heap(Harness& harness) {
    constexpr double kCell = 0.01;
    constexpr double kHeight = 0.16;
    const auto sunk = [&](double degrees) {
        Simulation sand = sand_in(
            harness,
            fmt::format("y < {} - {}*x", kHeight, std::tan(degrees * std::numbers::pi / 180)), 1);
        const double before = height_of(sand.snapshot());
        return (before - height_of(harness.finish(sand, 1e-11))) / kCell;
    };
    harness.expect("22 degrees", "its top sinks, in cells", sunk(22), 0.5);
    harness.expect("40 degrees", "short of sinking a cell", std::max(1 - sunk(40), 0.0), 0);
}

/// Twice as high as its half-width. The limits are what is recalled of experiments, 2.4 to 3.2, and
/// half as much again either way.
void sand_column(Harness& harness) {
    constexpr double kHalfWidth = 0.1;
    Simulation sand = sand_in(harness, "x < 0.1 && y < 0.2", 1);
    const Snapshot end = harness.finish(sand, 1e-11);
    std::vector<double> reach = column_of(end, "sand", "position", "x");
    std::ranges::sort(reach);
    const double front = reach[reach.size() * 995 / 1000];
    harness.expect("2 to 1", "run-out, less 2.8 widths", front / kHalfWidth - 1 - 2.8, 0.8);
}

}  // namespace

std::vector<Case> ground_cases() {
    return {
        {"lithostatic", "Layered ground stays at rest for 5,000 steps", true, lithostatic},
        {"sand_heap", "With 31 degrees of friction, it stands at 22 and slumps at 40", false, heap},
        {"sand_column", "How far a column of sand runs out", false, sand_column}};
}

}  // namespace ejecta::verify
