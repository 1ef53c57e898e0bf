// The hole that a sphere of aluminium makes in a sheet of it.
#include <fmt/core.h>

#include <cmath>

#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr const char* kSheet = R"({
    "model": "pic",
    "grid": {"geometry": "axisymmetric", "cells": [150, 150], "lower": [0, -0.018], "upper": [0.03, 0.012],
             "extend": {"upper": [0.1, 0.012]}},
    "boundaries": {"r": ["axis", "absorbing"], "z": "open"},
    "particles": {"per_cell": 4, "max_growth": 4},
    "materials": {"sheet": "al_6061_t6", "sphere": "al_2024"},
    "regions": [{"material": "sheet", "box": {"lower": [0, 0], "upper": [1, 0]}},
                {"material": "sphere", "sphere": {"center": [0, 0], "radius": 0}, "velocity": [0, 0]}],
    "measure": {"hole": true},
    "time": {"end": 20e-6}})";

/// In mm and km/s.
struct SheetShot {
    const char* name;
    double diameter;
    double thickness;
    double speed;
    double hole;
};

/// Maiden and McMillan's fit to their shots.
SheetShot fitted_shot(const char* name, double thickness, double speed) {
    constexpr double kDiameter = 9.53;
    return {name, kDiameter, thickness, speed,
            kDiameter * (0.45 * speed * std::cbrt(std::pow(thickness / kDiameter, 2)) + 0.9)};
}

void compare_holes(Harness& harness) {
    constexpr double kLimit = 10;
    harness.credit(
        "the fit of C. J. Maiden and A. R. McMillan (1964), and the shot of S. Hiermaier and "
        "others (1997), both from secondary sources.");
    for (const SheetShot& shot : {fitted_shot("0.8 mm sheet, 6.68 km/s", 0.8, 6.68),
                                  fitted_shot("2.2 mm sheet, 6.72 km/s", 2.225, 6.72),
                                  SheetShot{"4 mm plate, 6.18 km/s", 10, 4, 6.18, 27.5}}) {
        Simulation simulation =
            harness.start(kSheet, {{"regions.0.box.lower.1", text(-1e-3 * shot.thickness)},
                                   {"regions.1.sphere.center.1", text(5e-4 * shot.diameter)},
                                   {"regions.1.sphere.radius", text(5e-4 * shot.diameter)},
                                   {"regions.1.velocity.1", text(-1e3 * shot.speed)}});
        simulation.advance();
        harness.compare(shot.name, "hole's diameter, mm", shot.hole,
                        1e3 * simulation.results().values.get("hole_diameter").value, kLimit);
        harness.note_energy(simulation, kRoundOff);
    }
}

}  // namespace

std::vector<Case> hole_cases() {
    return {{"hole", "Holes in sheets of aluminium, at 6 to 7 km/s", false, compare_holes}};
}

}  // namespace ejecta::verify
