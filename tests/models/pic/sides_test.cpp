// Absorbing, outflow and far sides.
#include <algorithm>
#include <cmath>

#include "support.hpp"

namespace ejecta::test {
namespace {

/// Its speed of sound is 1, and so is a cell.
Configuration still_gas(const Settings& settings) {
    return parse(R"({
        "model": "pic", "grid": {"cells": [16], "lower": [0], "upper": [16]},
        "particles": {"per_cell": 4}, "time": {"max_steps": 30},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 1.4, "pressure": 1}]})",
                 settings);
}

double farthest_from(double value, const std::vector<double>& values) {
    const auto [low, high] = std::minmax_element(values.begin(), values.end());
    return std::max(value - *low, *high - value);
}

class Sides : public OnDevice {};

TEST_P(Sides, AWeakPulseLeavesAMetalInEitherPrecision) {
    for (const char* precision : {"double", "mixed"}) {
        const auto energy_left = [&](const char* kind) {
            return finish(still_gas({{"precision", precision},
                                     {"grid", R"({"cells": [48], "lower": [0], "upper": [48]})"},
                                     {"boundaries.x", kind},
                                     {"materials.gas", "aluminium"},
                                     {"regions.0", R"j({"material": "gas", "pressure": 1e6,
                                                        "velocity": ["0.005*exp(-((x - 24)/6)^2)"]})j"},
                                     {"time", R"({"end": 0.009})"}}))
                .observe()
                .get("kinetic_energy");
        };
        EXPECT_LT(energy_left("absorbing"), 0.02 * 0.02 * energy_left("wall")) << precision;
    }
}

TEST_P(Sides, AWindPassesUnchangedAndItsParticlesAreReplacedOneForOne) {
    for (const char* scheme : {"apic", "classic"}) {
        SCOPED_TRACE(scheme);
        Simulation simulation =
            start(still_gas({{"scheme", scheme},
                             {"grid", R"({"cells": [5, 4], "lower": [0, 0], "upper": [5, 4]})"},
                             {"boundaries", R"({"x": "outflow", "y": "outflow"})"},
                             {"regions.0.velocity", "[-1.5, 1]"},
                             {"time", R"({"end": 8})"}}));
        simulation.advance();
        const Mesh mesh = simulation.snapshot().mesh.value();
        EXPECT_LT(farthest_from(1, mesh.records.get("pressure").values()), 1e-12);
        EXPECT_LT(farthest_from(1, mesh.records.get("velocity").values("y")), 1e-12);
        EXPECT_EQ(simulation.observe().get("particles"), 80);
        EXPECT_NEAR(simulation.observe().get("mass_in"), 1.4 * 8 * (1.5 * 4 + 5), 0.05 * 123);
    }
}

TEST_P(Sides, GasComesBackAfterABurstUntilThePressureIsAmbient) {
    Simulation simulation = start(still_gas(
        {{"boundaries.x", R"(["wall", "outflow"])"},
         {"regions.1", R"({"material": "gas", "where": "x < 8", "density": 0.7, "pressure": 0.4})"},
         {"time", R"({"end": 70})"}}));
    EXPECT_LE(largest_energy_error(simulation), 1e-14);
    EXPECT_GT(simulation.counters().get("particles_added"), 10);
    std::vector<double> pressure =
        simulation.snapshot().mesh.value().records.get("pressure").values();
    pressure.resize(14);  // the cells at the side follow only a part of a change
    EXPECT_LT(farthest_from(1, pressure), 0.02);
}

TEST_P(Sides, TheMomentumThatCrossesIsBooked) {
    for (const auto& [name, configuration] : non_reflecting_cases()) {
        if (name.starts_with("rings")) continue;
        SCOPED_TRACE(name);
        Simulation simulation = start(with(configuration, {{"gravity", "null"}}));
        const NamedValues<double> before = simulation.observe();
        simulation.advance();
        const NamedValues<double> after = simulation.observe();
        EXPECT_GT(std::min(after.get("mass_in"), after.get("mass_out")), 0);
        for (const std::string axis : {"x", "y"}) {
            EXPECT_NEAR(after.get("momentum_" + axis) + after.get("momentum_out_" + axis),
                        before.get("momentum_" + axis) + after.get("momentum_in_" + axis) +
                            after.get("impulse_" + axis),
                        1e-14);
        }
    }
}

TEST_P(Sides, MatterAtRestBesideThemSleeps) {
    for (const char* kind : {"absorbing", "outflow"}) {
        const Simulation simulation =
            finish(still_gas({{"grid", R"({"cells": [200], "lower": [0], "upper": [200]})"},
                              {"boundaries.x", kind},
                              {"regions.0.pressure", "abs(x - 100) < 3 ? 2 : 1"}}));
        EXPECT_GT(simulation.counters().get("particle_steps_asleep"), 30 * 800 / 2) << kind;
    }
}

TEST_P(Sides, NoSteadyAmbientFlowDoublesTheGrid) {
    const Settings rings{
        {"grid",
         R"({"geometry": "axisymmetric", "cells": [16, 16], "lower": [0, 0], "upper": [16, 16]})"},
        {"boundaries", R"({"r": ["axis", "far"], "z": ["wall", "far"]})"},
        {"time.max_steps", "12"}};
    const Settings air{{"gravity", "[0, -0.005]"},
                       {"regions.0.density", "1.4*exp(-0.007*z)"},
                       {"regions.0.pressure", "exp(-0.007*z)"}};
    const Settings plane{{"grid.geometry", "cartesian"},
                         {"boundaries", R"({"x": "far", "y": ["wall", "far"]})"}};
    const Configuration still = still_gas(rings);
    const NamedValues<Configuration> flows{
        {"at rest", with(still, {{"particles.sleep_threshold", "0"}})},
        {"atmosphere", with(still, air)},
        {"along the axis",
         with(still, {{"boundaries.z", "far"}, {"regions.0.velocity", "[0, -3]"}})},
        {"sheared",
         with(with(still, plane), {{"regions.0.velocity", R"j(["0.03*log(1 + 9*y)", 0])j"}})}};
    for (const auto& [name, flow] : flows) {
        for (const auto& [key, value] :
             Settings{{"scheme", "classic"}, {"precision", "mixed"}, {"scheme", "apic"}})
            EXPECT_EQ(finish(with(flow, {{key, value}})).counters().get("grid_changes"), 0)
                << name << ", " << value;
    }
}

TEST_P(Sides, AGridThatKeepsDoublingStopsTheRun) {
    const std::string message = message_of<RunFailure>([] {
        static_cast<void>(finish(still_gas({{"boundaries.x", R"(["wall", "far"])"},
                                            {"gravity", "[-1e-4]"},
                                            {"regions.0.pressure", "1e-6"}})));
    });
    EXPECT_MENTIONS(message, "keeps doubling");
    EXPECT_MENTIONS(message, "outflow");
}

ON_BOTH_DEVICES(Sides);

std::string warnings_of(const Settings& settings) {
    std::string all;
    for (const std::string& warning : Simulation(still_gas(settings), {"cpu", 1}).warnings())
        all += warning;
    return all;
}

TEST(SideKeys, AnOpenSideWarnsOnlyIfGasWouldPourOut) {
    const std::string warning = warnings_of({{"boundaries.x", R"(["wall", "open"])"}});
    EXPECT_MENTIONS(warning, "boundaries.x");
    EXPECT_MENTIONS(warning, "high side is a vacuum");
    EXPECT_MENTIONS(warning, "outflow");
    for (const auto& harmless : Settings{{"regions.0.pressure", "0"},
                                         {"regions.0.velocity", "[2]"},
                                         {"regions.0.where", "x < 9"}})
        EXPECT_EQ(warnings_of({{"boundaries.x", R"(["wall", "open"])"}, harmless}), "")
            << harmless.first;
}

TEST(SideKeys, AnAbsorbingSideThatNoMatterReachesWarns) {
    EXPECT_MENTIONS(warnings_of({{"boundaries.x", "absorbing"}, {"regions.0.where", "x < 9"}}),
                    "\"absorbing\" high side, at x = 16 m");
    EXPECT_EQ(warnings_of({{"boundaries.x", "absorbing"}}), "");
}

TEST(SideKeys, WhatCannotHaveThemIsRefusedByName) {
    EXPECT_MENTIONS(refusal_of(still_gas({{"boundaries.x", "outflow"}, {"scheme", "rm2628"}})),
                    R"(boundaries.x: the scheme "rm2628" has no "outflow")");
    EXPECT_MENTIONS(refusal_of(still_gas({{"boundaries.x", "absorbing"}, {"grid.cells", "[3]"}})),
                    "needs 4 cells");
}

}  // namespace
}  // namespace ejecta::test
