// A bead of nylon shatters a sphere of basalt, and leaves a core. The constants of the flaws were
// fitted to this very shot, so it is a calibration, and no test of them.
#include <fmt/core.h>

#include <numbers>

#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

/// Half of it, on a mirror. The bead has 0.2 g, and strikes 30 degrees from the normal.
constexpr const char* kBasaltSphere = R"({
    "model": "pic",
    "grid": {"cells": [40, 20, 40], "lower": [-0.036, 0, -0.036], "upper": [0.036, 0.036, 0.036]},
    "boundaries": {"x": "open", "y": ["wall", "open"], "z": "open"},
    "materials": {
        "target": {"like": "basalt", "strength": {"model": "von_mises", "yield": 3.5e9}, "spall_strength": 1e10,
                   "damage": {"model": "weibull", "k": 5e34, "m": 8.5}},
        "bead": {"eos": "tillotson", "density": 1180, "a": 0.6, "b": 2, "A": 10.1e9, "B": 33.8e9, "E0": 7e6,
                 "alpha": 10, "beta": 5, "E_iv": 2e6, "E_cv": 2.4e6}},
    "regions": [{"material": "target", "sphere": {"center": [0, 0, 0], "radius": 0.03}},
                {"material": "bead", "sphere": {"center": [0.0167, 0, 0.029], "radius": 0.00343}, "velocity": [0, 0, -3200]}],
    "measure": {"fragments": {"materials": ["target"]}},
    "time": {"end": 50e-6}})";

void basalt_sphere(Harness& harness) {
    constexpr double kHalfMass = 2700 * 2 * std::numbers::pi / 3 * 27e-6;
    constexpr double kLimit = 45;  // up to 0.45 of the mass
    harness.credit(
        "A. Nakamura and A. Fujiwara (1991), from secondary sources. It is a calibration.");
    for (int seed = 0; seed < 3; ++seed) {
        Simulation simulation =
            harness.start(kBasaltSphere, {{"materials.target.damage.seed", text(seed)}});
        simulation.advance();
        harness.compare(fmt::format("seed {}", seed), "core's share of mass", 0.31,
                        simulation.results().values.get("largest_fragment_mass").value / kHalfMass,
                        kLimit);
        harness.note_energy(simulation, kRoundOff);
    }
}

}  // namespace

std::vector<Case> basalt_cases() {
    return {{"basalt_sphere", "The core that a shot leaves of a sphere of basalt: a calibration",
             false, basalt_sphere}};
}

}  // namespace ejecta::verify
