// Splitting, grid changes, inflow, probes, and stopping a run that goes wrong.
#include <algorithm>
#include <cmath>

#include "support.hpp"

namespace ejecta::test {
namespace {

class Features : public OnDevice {
protected:
    /// Gas that streams through a channel at Mach 1.7.
    static Configuration channel(const Settings& settings) {
        return with(example("vortices", {{"grid.cells", "[12, 3]"},
                                         {"particles.per_cell", "4"},
                                         {"boundaries.x", R"(["inflow", "open"])"},
                                         {"regions.0.velocity", "[2, 0.5]"},
                                         {"time", R"({"end": 0.25})"}}),
                    settings);
    }

    static std::string failure_of(const Configuration& configuration) {
        return message_of<RunFailure>([&] { static_cast<void>(finish(configuration)); });
    }
};

TEST_P(Features, SplittingAndMergingKeepTheCountWithinItsLimit) {
    Simulation simulation = start(stretching_case());
    const double at_start = simulation.observe().get("particles");
    while (!simulation.finished()) {
        simulation.advance(Simulation::kNever, 3);
        EXPECT_LE(simulation.observe().get("particles"), 1.05 * at_start);
    }
    const NamedValues<std::int64_t> counters = simulation.counters();
    EXPECT_GT(counters.get("merges"), 0);
    EXPECT_GT(counters.get("splits"), 0.05 * at_start);
    EXPECT_EQ(simulation.observe().get("particles"),
              at_start + counters.get("splits") - counters.get("merges"));
    EXPECT_EQ(finish(with(stretching_case(), {{"particles.splitting", "false"}}))
                  .observe()
                  .get("particles"),
              at_start);
}

TEST_P(Features, AGridChangeKeepsTheOldMatterInPlaceAndFillsTheRest) {
    for (const char* scheme : {"apic", "classic"}) {
        SCOPED_TRACE(scheme);
        Simulation simulation = start(
            with(driven_cases().get(std::string("grid change, ") + scheme), {{"gravity", "null"}}));
        simulation.advance();
        ASSERT_EQ(simulation.counters().get("grid_changes"), 2);
        const Snapshot end = simulation.snapshot();
        const std::vector<Axis>& axes = end.mesh.value().axes;
        EXPECT_DOUBLE_EQ(axes[0].lower, -1.5);
        EXPECT_DOUBLE_EQ(axes[0].spacing, 4.0 / 16);
        EXPECT_DOUBLE_EQ(axes[1].lower, -2.7);
        EXPECT_NEAR(simulation.observe().get("mass_in"), 15 * 0.9, 1e-13);
        EXPECT_LE(simulation.observe().get("particles"), 1.02 * 16 * 16 * 4);

        const NamedValues<Record>& hot = end.species.get("hot").records;
        double mass = 0;
        double moment = 0;
        for (std::size_t n = 0; n < hot.get("mass").values().size(); ++n) {
            mass += hot.get("mass").values()[n];
            moment += hot.get("mass").values()[n] * hot.get("position").values("y")[n];
        }
        EXPECT_NEAR(moment / mass, 0.31, 0.02);
    }
}

TEST_P(Features, AQuietFarSideLeavesTheGridAlone) {
    const Simulation simulation = finish(
        example("sod", {{"grid.cells", "[40]"}, {"boundaries.x", "far"}, {"time.end", "0.1"}}));
    EXPECT_EQ(simulation.counters().get("grid_changes"), 0);
}

TEST_P(Features, FastThinGasDoesNotHideAWaveFromAFarSide) {
    for (const char* scheme : {"apic", "classic"}) {
        const Simulation simulation = finish(parse(R"({
            "model": "pic", "grid": {"cells": [32, 16], "lower": [0, 0], "upper": [32, 16]},
            "boundaries": {"x": ["wall", "far"], "y": "periodic"}, "particles": {"per_cell": 4},
            "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
            "regions": [{"material": "gas", "density": 1e-4, "pressure": 1, "velocity": [0, 20], "where": "x < 10"},
                        {"material": "gas", "density": 1e-4, "pressure": 1, "where": "x > 10"},
                        {"material": "gas", "density": 1, "pressure": 1, "where": "x > 20"},
                        {"material": "gas", "density": 1, "pressure": 1, "velocity": [0.1, 0], "where": "abs(x - 29) < 1"}],
            "time": {"max_steps": 2}})",
                                                   {{"scheme", scheme}}));
        EXPECT_EQ(simulation.counters().get("grid_changes"), 1) << scheme;
    }
}

TEST_P(Features, InflowKeepsAUniformStreamUniform) {
    for (const char* scheme : {"apic", "classic", "rm2628"}) {
        for (const double direction : {1, -1}) {
            SCOPED_TRACE(scheme);
            Settings settings{{"scheme", scheme},
                              {"grid.cells.0", "48"},
                              {"grid.upper.0", "4"},
                              {"probes.p.at", "[0.2, 0.5]"}};
            if (direction < 0) {
                settings.insert(settings.end(), {{"boundaries.x", R"(["open", "inflow"])"},
                                                 {"regions.0.velocity.0", "-2"},
                                                 {"probes.p.at.0", "3.8"}});
            }
            const NamedValues<double> end = finish(channel(settings)).observe();
            EXPECT_NEAR(end.get("mass_in"), 2 * 0.25, 1e-14);
            EXPECT_NEAR(end.get("p.velocity_x"), 2 * direction, 1e-9);
            EXPECT_NEAR(end.get("p.velocity_y"), 0.5, 1e-9);
            EXPECT_NEAR(end.get("p.pressure"), 1, 1e-9);
            EXPECT_NEAR(end.get("work"), 1 * 2 * 0.25, 1e-9);
        }
    }
}

TEST_P(Features, APistonCanAccelerateAndCannotPull) {
    const auto position_after = [](const char* speed) {
        return finish(example("sod",
                              {{"grid.cells", "[40]"},
                               {"particles.per_cell", "4"},
                               {"boundaries.x", R"(["piston", "open"])"},
                               {"piston.speed", speed},
                               {"time", R"({"end": 1, "step": 0.01})"},
                               {"probes.face.follow", "[0]"},
                               {"regions",
                                R"([{"material": "gas", "density": 1, "where": "x < 0.025"}])"}}))
            .observe()
            .get("face.x");
    };
    EXPECT_NEAR(position_after("t") - position_after("-1"), 0.5, 0.02);
    EXPECT_DOUBLE_EQ(position_after("-1"), 0.025 / 8);
}

TEST_P(Features, ProbesReadTheFlowAndTracersRideIt) {
    for (const char* scheme : {"apic", "classic"}) {
        Simulation simulation = start(channel(
            {{"scheme", scheme},
             {"boundaries.x", "periodic"},
             {"regions.0.density", "3"},
             {"probes", R"({"fixed": {"at": [0, 1]}, "rider": {"follow": [0.77, 0.9]}})"}}));
        const NamedValues<double> before = simulation.observe();
        EXPECT_NEAR(before.get("rider.x"), 0.77, 1.0 / 48);
        simulation.advance();
        const NamedValues<double> after = simulation.observe();
        EXPECT_NEAR(after.get("rider.x"), before.get("rider.x") + 0.5 - 1, 1e-13);
        EXPECT_NEAR(after.get("rider.y"), before.get("rider.y") + 0.125 - 1, 1e-13);
        EXPECT_NEAR(after.get("fixed.density"), 3, 1e-13);
        EXPECT_NEAR(after.get("fixed.specific_internal_energy"), 1 / 1.2, 1e-13);
    }
}

TEST_P(Features, ATracerSurvivesGridChangesAndReadsNanOnceGone) {
    const Configuration changing =
        with(driven_cases().get("grid change, apic"), {{"probes.t.follow", "[0.27, 0.33]"}});
    EXPECT_NEAR(finish(changing).observe().get("t.y"), 0.33, 0.05);
    EXPECT_TRUE(
        std::isnan(finish(channel({{"probes.t.follow", "[0.9, 0.5]"}})).observe().get("t.x")));
}

TEST_P(Features, AFixedStepThatIsTooLargeStopsAtOnce) {
    for (const char* scheme : {"apic", "classic", "rm2628"}) {
        const std::string message = failure_of(
            example("sod", {{"scheme", scheme}, {"grid.cells", "[40]"}, {"time.step", "0.1"}}));
        EXPECT_MENTIONS(message, std::string(scheme) == "apic" ? "step 0," : "step 1,");
        EXPECT_MENTIONS(message, "time.step is too large");
        EXPECT_MENTIONS(message, "at x = 0.");
    }
}

TEST_P(Features, NumbersOutOfRangeStopTheRunWithTheirPlace) {
    for (const char* scheme : {"apic", "classic"}) {
        const std::string message = failure_of(example(
            "sod",
            {{"scheme", scheme},
             {"grid.cells", "[40]"},
             {"precision", "mixed"},
             {"regions.2",
              R"({"material": "gas", "where": "abs(x - 0.7625) < 0.01", "density": 1, "pressure": "x > 0.75 && x < 0.78 ? 1e60 : 1"})"}}));
        EXPECT_MENTIONS(message, "not finite at x = 0.7");
        EXPECT_MENTIONS(message, "precision double");
    }
}

TEST_P(Features, ACollapsingStepStopsTheRun) {
    const std::string message =
        failure_of(example("sod", {{"grid.cells", "[8]"},
                                   {"particles.per_cell", "4"},
                                   {"time", R"({"end": 9, "min_step": 1e-3})"},
                                   {"boundaries.x", R"(["piston", "wall"])"},
                                   {"piston.speed", "1"}}));
    EXPECT_MENTIONS(message, "time step has collapsed");
    EXPECT_MENTIONS(message, "piston");
}

TEST_P(Features, EveryEquationOfStateCarriesAShockAsTheCpuDoes) {
    const std::string table = std::string(EJECTA_SOURCE_DIR) + "/tests/data/stiff_table.csv";
    const std::vector<std::string> laws{
        R"({"eos": "stiffened_gas", "density": 2700, "gamma": 3, "p_infinity": 2.5e10})",
        R"({"eos": "mie_gruneisen", "density": 2700, "c0": 5300, "s": 1.4, "gruneisen": 2})",
        R"({"eos": "polytropic", "density": 2700, "K": 1, "gamma": 3})",
        R"({"eos": "table", "density": 2700, "condensed": true, "file": ")" + table + R"("})"};
    for (const std::string& law : laws) {
        SCOPED_TRACE(law);
        const Configuration impact = with(metal_cases().get("impact, apic"),
                                          {{"materials.target", law}, {"time.max_steps", "10"}});
        Simulation reference(impact, {"cpu", 2});
        reference.advance();
        expect_same_state(finish(impact).snapshot(), reference.snapshot(), 1e-9);
        Simulation mixed = finish(with(impact, {{"precision", "mixed"}}));
        EXPECT_NEAR(
            mixed.observe().get("internal_energy") / reference.observe().get("internal_energy"), 1,
            1e-4);
    }
}

ON_BOTH_DEVICES(Features);

}  // namespace
}  // namespace ejecta::test
