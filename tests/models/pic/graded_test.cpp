// Graded grids, and the geometries with one radial axis.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "support.hpp"

namespace ejecta::test {
namespace {

Configuration gas_on(const std::string& grid, const Settings& settings = {}) {
    return with(parse(R"({
        "model": "pic", "time": {"max_steps": 20},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [{"material": "gas", "density": 1.4, "pressure": 1}]})",
                      {{"grid", grid}}),
                settings);
}

constexpr const char* kGrowing =
    R"({"cells": [4], "lower": [0], "upper": [4], "extend": {"lower": [-2], "upper": [8], "ratio": 1.5}})";

class Graded : public OnDevice {};

TEST_P(Graded, EachCellIsTheRatioTimesTheLastUntilTheBoxIsCovered) {
    const Axis axis = start(gas_on(kGrowing)).snapshot().mesh.value().axes[0];
    EXPECT_EQ(axis.edges, (std::vector<double>{-3.75, -1.5, 0, 1, 2, 3, 4, 5.5, 7.75, 11.125}));
    EXPECT_EQ(axis.cells, 9);
    EXPECT_EQ(axis.centre(7), 6.625);
    EXPECT_TRUE(std::isnan(axis.spacing));
}

TEST_P(Graded, EvenEdgesAreTheUniformGrid) {
    const Settings wave{{"regions.0.velocity", R"j(["sin(x)"])j"}};
    const Snapshot listed = finish(gas_on(R"({"edges": [[0, 0.5, 1, 1.5, 2]]})", wave)).snapshot();
    expect_same_state(
        listed, finish(gas_on(R"({"cells": [4], "lower": [0], "upper": [2]})", wave)).snapshot(),
        0);
    EXPECT_EQ(listed.mesh.value().axes[0].spacing, 0.5);
    EXPECT_EQ(listed.mesh.value().axes[0].edge(3), 1.5);
}

TEST_P(Graded, ADriftingParticleKeepsItsTruePlaceAcrossCellsAndAPeriodicSide) {
    for (const char* scheme : {"apic", "classic"}) {
        Simulation simulation = start(gas_on(R"({"edges": [[0, 1, 2.5, 4.5, 7.5, 9.5, 11, 12]]})",
                                             {{"scheme", scheme},
                                              {"boundaries.x", "periodic"},
                                              {"particles.splitting", "false"},
                                              {"regions.0.pressure", "0"},
                                              {"regions.0.velocity", "[1]"},
                                              {"probes.p.follow", "[3]"},
                                              {"time", R"({"end": 17})"}}));
        const double first = simulation.observe().get("p.x");
        EXPECT_NEAR(first, 3, 0.25);
        simulation.advance();
        EXPECT_NEAR(simulation.observe().get("p.x"), first + 17 - 12, 1e-13) << scheme;
    }
}

TEST_P(Graded, CoarseParticlesSplitInFineCellsAndKeepTheEnergyUnderGravity) {
    Simulation simulation = start(gas_on(
        R"({"cells": [8], "lower": [0], "upper": [1], "extend": {"upper": [9], "ratio": 1.4}})",
        {{"gravity", "[-1]"},
         {"particles", R"({"per_cell": 2, "max_growth": 8})"},
         {"regions.0.where", "x > 4"},
         {"regions.0.pressure", "0.01"},
         {"time", R"({"end": 3})"}}));
    EXPECT_LE(largest_energy_error(simulation), 1e-14);
    EXPECT_GT(simulation.counters().get("splits"), 3);
}

TEST_P(Graded, ProbesReadAtTruePlaces) {
    const NamedValues<double> read =
        start(
            gas_on(kGrowing,
                   {{"regions.0.pressure", "10 + x"},
                    {"probes",
                     R"({"fine": {"at": [2]}, "coarse": {"at": [6.6]}, "low": {"at": [-0.8]}})"}}))
            .observe();
    EXPECT_NEAR(read.get("fine.pressure"), 12, 1e-13);
    // The weights are in cells, and lean to the longer neighbour by under a fifth of one.
    EXPECT_NEAR(read.get("coarse.pressure"), 16.6, 0.45);
    EXPECT_NEAR(read.get("low.pressure"), 9.2, 0.3);
}

TEST_P(Graded, ShellsAndCylindersHaveTheirMassAndStayAtRest) {
    constexpr double kPi = std::numbers::pi;
    for (const char* scheme : {"apic", "classic"}) {
        for (const bool is_sphere : {false, true}) {
            SCOPED_TRACE(testing::Message() << scheme << is_sphere);
            const auto volume = [&](double r) { return (is_sphere ? 4 * r / 3 : 1) * kPi * r * r; };
            const Configuration gas = gas_on(
                R"({"edges": [[0, 1, 2, 3.5, 5.5, 8]]})",
                {{"scheme", scheme}, {"grid.geometry", is_sphere ? "spherical" : "cylindrical"}});
            Simulation still = finish(gas);
            EXPECT_NEAR(still.observe().get("mass") / (1.4 * volume(8)), 1, 1e-14);
            EXPECT_LE(still.observe().get("kinetic_energy"), 1e-24 * still.observe().get("mass"));
            const Mesh mesh = still.snapshot().mesh.value();
            EXPECT_NEAR(mesh.records.get("bulk_density").values()[3], 1.4,
                        5e-3);  // a sum over few particles
            const Configuration ball =
                with(gas, {{"regions.0.sphere", R"({"center": [0], "radius": 4.4})"}});
            EXPECT_NEAR(start(ball).observe().get("mass") / (1.4 * volume(4.4)), 1, 1e-9);
        }
    }
}

TEST_P(Graded, MixedStaysCloseToDouble) {
    expect_mixed_close_to_double(graded_cases());
    expect_mixed_close_to_double(non_reflecting_cases());
}

ON_BOTH_DEVICES(Graded);

TEST(GradedKeys, FaultsNameTheKeyAndTheRemedy) {
    struct Fault {
        Settings settings;
        const char* key;
        const char* remedy;
    };
    const auto edges = [](const std::string& list) {
        return Settings{{"grid", R"({"edges": [)" + list + "]}"}};
    };
    const auto also = [](Settings settings, const char* key, const char* value) {
        settings.emplace_back(key, value);
        return settings;
    };
    for (const auto& [settings, key, remedy] : std::vector<Fault>{
             {edges("[0, 2, 1]"), "grid.edges.0.2:", "sort"},
             {edges("[0, 1, 1]"), "grid.edges.0.2:", "once"},
             {edges("[0, 1, 2.6]"), "grid.edges.0.2:", "1.5 at most"},
             {edges("[0, 1.6, 2.6]"), "grid.edges.0.2:", "add edges"},
             {edges("[0]"), "grid.edges.0:", "2"},
             {also(edges("[0, 1, 2.5, 4.5]"), "boundaries.x", "periodic"),
              "grid.edges.0:", "both ends alike"},
             {also(edges("[-1, 0, 1]"), "grid.geometry", "spherical"), "grid.edges.0.0:", "give 0"},
             {also(edges("[0, 1], [0, 1]"), "grid.geometry", "cylindrical"),
              "grid.edges:", "axisymmetric"},
             {{{"grid.edges", "[[0, 1]]"}}, "grid.cells:", "remove one"},
             {{{"grid.lower", "null"}}, "grid.lower:", "grid.edges"},
             {{{"grid.extend.ratio", "0.9"}}, "grid.extend.ratio:", "1"},
             {{{"grid.extend.ratio", "1.6"}}, "grid.extend.ratio:", "1.5"},
             {{{"grid.extend.upper", "[3]"}}, "grid.extend.upper.0:", "or more"},
             {{{"grid.extend.lower", "[1]"}}, "grid.extend.lower.0:", "or less"},
             {{{"grid.extend.upper", "[8, 8]"}}, "grid.extend.upper:", "one for each axis"},
             {{{"grid.extend", R"({"upper": [1e9], "ratio": 1})"}},
              "grid.extend.upper.0:",
              "ratio"},
             {{{"grid.extend", "{}"}}, "grid.extend:", "give lower"},
             {{{"boundaries.x", "far"}}, "boundaries.x:", "outflow"}}) {
        const std::string message = refusal_of(gas_on(kGrowing, settings));
        EXPECT_MENTIONS(message, key);
        EXPECT_MENTIONS(message, remedy);
    }
}

}  // namespace
}  // namespace ejecta::test
