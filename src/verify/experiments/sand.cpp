// Craters in dry sand, against the exponents of the scaling laws.
#include <cmath>

#include "run/examples.hpp"
#include "verify/harness.hpp"

namespace ejecta::verify {
namespace {

constexpr double kMu = 0.41;  // of dry sand: the exponent of the impact's speed in its coupling
constexpr double kLimit = 15;

/// The shot of Cintala and others (1999), with the constants that Raducan and others (2019) give
/// its sand. There are 4 cells to the bead's radius. It ends once the sand from ten radii has left.
constexpr const char* kBeadIntoSand = R"({
    "model": "pic",
    "grid": {"geometry": "axisymmetric", "cells": [24, 22], "lower": [0, -0.0107], "upper": [0.01428, 0.00239],
             "extend": {"lower": [0, -0.15], "upper": [0.15, 0.012], "ratio": 1.08}},
    "boundaries": {"r": ["axis", "absorbing"], "z": ["absorbing", "open"]},
    "particles": {"per_cell": 4}, "gravity": [0, -9.81], "contacts": "shared",
    "materials": {"ground": {"like": "sand", "strength": {"friction": 0.6}, "porosity": {"distension": 1.724, "kappa": 0.99}},
                  "bead": "al_6061_t6"},
    "regions": [{"material": "ground", "half_space": {"point": [0, 0], "normal": [0, 1]}, "lithostatic": true},
                {"material": "bead", "sphere": {"center": [0, 0.00238], "radius": 0.00238}, "velocity": [0, -1920]}],
    "measure": {"ejecta": {"height": 0.00238}}, "time": {"end": 1.6e-3}})";
constexpr double kBeadRadius = 0.00238;
constexpr double kEarthsGravity = 9.81;

/// The logarithm of the speed against that of the distance, from 3 to 10 of the bead's radii. The
/// law's own fall near the rim is divided out.
Profile launch_speeds(const Listing& ejecta) {
    constexpr int kBins = 8;
    constexpr double kCraterRadius = 0.067;  // by the law
    constexpr double kNearest = 3 * kBeadRadius;
    const double range = std::log(10 * kBeadRadius / kNearest);
    std::array<std::array<double, 3>, kBins> sums{};
    const auto& columns = ejecta.columns;
    for (std::size_t n = 0; n < columns.get("mass").size(); ++n) {
        // Back along its parabola, since a straight flight would misplace the slow ones.
        const double rise = columns.get("velocity_z")[n];
        const double flight =
            (std::sqrt(rise * rise + 2 * kEarthsGravity * columns.get("z")[n]) - rise) /
            kEarthsGravity;
        const double x = columns.get("r")[n] - flight * columns.get("velocity_r")[n];
        const double bin = kBins * std::log(x / kNearest) / range;
        if (!(bin >= 0 && bin < kBins)) continue;
        const double speed = std::sqrt(std::pow(columns.get("speed")[n], 2) +
                                       2 * kEarthsGravity * columns.get("z")[n]);
        const std::array terms{1.0, std::log(x),
                               std::log(speed / std::pow(1 - x / (1.3 * kCraterRadius), 0.3))};
        for (std::size_t k = 0; k < 3; ++k)
            sums[static_cast<std::size_t>(bin)][k] += columns.get("mass")[n] * terms[k];
    }
    Profile means;
    for (const auto& [mass, distance, speed] : sums) {
        if (mass == 0) continue;
        means.distance.push_back(distance / mass);
        means.value.push_back(speed / mass);
    }
    return means;
}

void sand_ejecta(Harness& harness) {
    harness.credit("the law of K. R. Housen and K. A. Holsapple (2011), from secondary sources.");
    Simulation simulation = harness.start(kBeadIntoSand, {});
    simulation.advance();
    harness.note_energy(simulation, 1e-11);
    const Profile speeds = launch_speeds(simulation.results().listings.get("ejecta"));
    harness.compare("3 to 10 radii", "power of distance", -1 / kMu, speeds.slope(), kLimit);
    harness.label_axes("ln of distance (m)", "ln of speed (m/s)");
    harness.draw("apic", speeds);
}

void sand_craters(Harness& harness) {
    harness.credit("the law of K. A. Holsapple (1993), from secondary sources.");
    Profile volumes;
    for (const double times_earths : {125, 500, 2000}) {
        const double gravity = kEarthsGravity * times_earths;
        const double end = 5e-3 * std::pow(500 / times_earths, (1 + kMu) / (2 + kMu));
        Simulation simulation =
            harness.start(Configuration::from_text(run::example("sand_crater")),
                          {{"gravity.1", text(-gravity)}, {"time.end", text(end)}});
        // The law is for the transient crater, which then slumps.
        double volume = 0;
        for (int look = 5; look <= 20; ++look) {
            simulation.advance(end * look / 20);
            volume = std::max(volume, simulation.observe().get("crater_volume"));
        }
        harness.note_energy(simulation, 1e-11);
        volumes.distance.push_back(std::log10(times_earths));
        volumes.value.push_back(std::log10(volume));
    }
    harness.compare("125 to 2000 g", "power of gravity", -3 * kMu / (2 + kMu), volumes.slope(),
                    kLimit);
    harness.label_axes("log10 of gravity over the Earth's", "log10 of volume (m³)");
    harness.draw("apic", volumes);
}

}  // namespace

std::vector<Case> sand_cases() {
    return {{"sand_craters", "How craters in sand scale with gravity", false, sand_craters},
            {"sand_ejecta", "How the speed of sand falls with the distance that it leaves from",
             false, sand_ejecta}};
}

}  // namespace ejecta::verify
