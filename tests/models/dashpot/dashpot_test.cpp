#include <numbers>

#include "exact/measures.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

Configuration gas_layer(const Settings& settings) {
    return parse(
        R"({"model": "dashpot", "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}, "lower": 1,
                     "layers": [{"material": "gas", "upper": 2, "cells": 30, "density": 1, "pressure": 1}],
                     "time": {"end": 0.3}})",
        settings);
}

class Dashpot : public OnDevice {};

TEST_P(Dashpot, EnergyIsConservedWhateverDrivesTheEnds) {
    for (const char* geometry : {"planar", "cylindrical", "spherical"}) {
        for (
            const char* ends :
            {R"json([{"kind": "piston", "speed": "sin(9*t)"}, "free"])json",
             R"([{"kind": "pressure", "pressure": "1 + 20*t"}, {"kind": "piston", "speed": 0.5}])"}) {
            Simulation flow = start(gas_layer(
                {{"geometry", geometry}, {"ends", ends}, {"viscosity.dynamic", "0.005"}}));
            EXPECT_LT(largest_energy_error(flow, 40), 5e-15) << geometry << ends;
            EXPECT_GT(flow.observe().get("work"), 0.1);
        }
    }
}

TEST_P(Dashpot, GasAtRestStaysSoOnAnUnevenMesh) {
    Simulation flow = finish(
        gas_layer({{"geometry", "spherical"}, {"lower", "0"}, {"layers.0.width_ratio", "4"}}));
    EXPECT_LT(flow.observe().get("kinetic_energy"), 1e-26);
    EXPECT_NEAR(flow.observe().get("mass"), 32 * std::numbers::pi / 3, 1e-13);
    const Snapshot end = flow.snapshot();
    const std::vector<double>& width = end.species[0].value.records.get("width").values();
    EXPECT_NEAR(width.back() / width.front(), 4, 1e-10);
    for (const double density : end.mesh->records.get("density").values())
        EXPECT_NEAR(density, 1, 1e-12);
}

TEST_P(Dashpot, ASlowPressureOnColdGasIsNotSteppedOver) {
    Simulation flow =
        finish(gas_layer({{"layers.0.pressure", "0"},
                          {"ends", R"([{"kind": "pressure", "pressure": "2*t"}, "free"])"}}));
    EXPECT_NEAR(flow.observe().get("momentum_x"), 0.3 * 0.3, 1e-14);
    EXPECT_NEAR(flow.observe().get("impulse_x"), 0.3 * 0.3, 1e-14);
    EXPECT_GT(flow.progress().step, 20);
}
ON_BOTH_DEVICES(Dashpot);

TEST(DashpotFlow, UnlikeSolidsMeetAtTheImpedanceMatch) {
    // With a shock speed of c0 + s u in each, equal pressures and velocities give a quadratic.
    const auto pressure = [](double density, double c0, double s, double u) {
        return density * (c0 + s * u) * u;
    };
    double low = 0;
    double high = 5000;
    for (int n = 0; n < 60; ++n) {
        const double u = (low + high) / 2;
        (pressure(2700, 5350, 1.34, u) < pressure(8930, 3940, 1.49, 5000 - u) ? low : high) = u;
    }
    Simulation plates(example("dashpot_plates", {{"time.end", "1.5e-7"}, {"materials", R"({
        "flyer": {"eos": "mie_gruneisen", "density": 8930, "c0": 3940, "s": 1.49, "gruneisen": 2},
        "target": {"eos": "mie_gruneisen", "density": 2700, "c0": 5350, "s": 1.34, "gruneisen": 2}})"}}),
                      {"cpu", 1});
    plates.advance();
    const exact::Profile plateau =
        exact::cells_of(plates.snapshot().mesh.value(), "pressure").between(2e-4, 1e-3);
    EXPECT_NEAR(plateau.mean() / pressure(2700, 5350, 1.34, low), 1, 0.005);
    EXPECT_LT(std::abs(plates.observe().get("energy_error")), 5e-15);
}

TEST(DashpotFlow, FaultsNameTheirCause) {
    for (const auto& [part, settings] :
         NamedValues<Settings>{{"reached the centre",
                                {{"geometry", "spherical"}, {"lower", "0.1"}, {"ends", "free"}}},
                               {"Lower time.step", {{"time.step", "0.1"}}},
                               {"of gas, has turned inside out",
                                {{"layers.0.pressure", "0"},
                                 {"ends", R"([{"kind": "piston", "speed": "900*t"}, "wall"])"},
                                 {"time.step", "0.01"}}},
                               {"collapsed", {{"ends", R"({"kind": "piston", "speed": 2})"}}}}) {
        const std::string message = message_of<RunFailure>([&, &own = settings] {
            Simulation(gas_layer(own), {"cpu", 1}).advance();
        });
        EXPECT_MENTIONS(message, part);
    }
    for (const auto& [part, settings] : NamedValues<Settings>{
             {"layers.0.upper: the layer is empty", {{"lower", "2"}}},
             {"lower: a radius", {{"geometry", "spherical"}, {"lower", "-1"}}},
             {"ends.0: this end is the centre",
              {{"geometry", "spherical"}, {"lower", "0"}, {"ends", R"(["free", "wall"])"}}},
             {"layers.0.density: is -0.0166667 at x = 1.51666667",
              {{"layers.0.density", "1.5 - x"}}},
             {"layers.0.energy: contradicts", {{"layers.0.energy", "1"}}},
             {R"(did you mean "gas")", {{"layers.0.material", "gass"}}}}) {
        EXPECT_MENTIONS(message_of([&, &own = settings] {
                            Simulation(gas_layer(own), {"cpu", 1});
                        }),
                        part);
    }
}

}  // namespace
}  // namespace ejecta::test
