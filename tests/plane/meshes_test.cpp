// The two models whose nodes keep their neighbours: networks and the quadrilateral fluid.
#include <fmt/core.h>

#include "assay/trials.hpp"
#include "columns.hpp"

namespace ejecta::test {
namespace {

constexpr const char* kDriven =
    R"json({"x": [{"kind": "piston", "speed": "0.3*sin(3*t)"}, {"kind": "striker", "speed": 0.1}], "y": ["fixed", "free"]})json";

Configuration small_net(const Settings& settings) {
    return parse(
        R"({"model": "network", "lattice": {"kind": "braced", "cells": [4, 3]}, "time": {"end": 1, "step": 0.01}})",
        settings);
}

class Meshes : public OnDevice {};

TEST_P(Meshes, ANetworkBooksItsSidesWorkAndItsHeat) {
    for (const char* kind : {"square", "braced", "triangular", "hexagonal"}) {
        Simulation net = finish(small_net({{"lattice.kind", kind},
                                           {"relaxation_time", "0.2"},
                                           {"initial.temperature", "0.01"},
                                           {"boundaries", kDriven},
                                           {"boundaries.y", R"(["wall", "free"])"}}));
        EXPECT_LT(std::abs(net.observe().get("energy_error")), 2e-3) << kind;
        EXPECT_GT(net.observe().get("internal_energy"), 1e-3);
        EXPECT_NEAR(vectors_of(net.snapshot(), "nodes", "displacement")[0][0],
                    0.1 * (1 - std::cos(3)), 1e-5);
    }
}

TEST_P(Meshes, TheFluidConservesEnergyAtAnySideAndOnASkewedMesh) {
    Simulation fluid = start(example(
        "quad_blast",
        {{"grid.cells", "[6, 5]"},
         {"grid.distortion", R"json(["0.1*(1.2 - y)*sin(x*pi/1.2)", 0])json"},
         {"regions",
          R"([{"material": "gas", "density": "1 + x", "pressure": 1, "velocity": ["0.1*y", 0]}])"},
         {"boundaries", kDriven},
         {"boundaries.y", R"(["wall", "free"])"},
         {"viscosity.bulk", "0.01"},
         {"time.end", "0.4"}}));
    EXPECT_LT(largest_energy_error(fluid), 1e-14);
    EXPECT_GT(std::abs(fluid.observe().get("work")), 0.01);
}

TEST_P(Meshes, ATangledCellStopsTheRunWithItsPlace) {
    const Configuration sheared = example(
        "quad_blast",
        {{"grid.cells", "[6, 6]"},
         {"viscosity", R"({"linear": 0, "quadratic": 0})"},
         {"regions",
          R"([{"material": "gas", "density": 1, "velocity": ["abs(x - 0.6) + abs(y - 0.4) < 0.01 ? 1 : 0", 0]}])"},
         {"time.end", "2"}});
    EXPECT_MENTIONS(message_of<RunFailure>([&] { static_cast<void>(finish(sheared)); }),
                    "at (0.8, 0.");
}
ON_BOTH_DEVICES(Meshes);

TEST(QuadFluid, WithoutHourglassDampingABlastFoldsCells) {
    Simulation blast(example("quad_blast", {{"viscosity.hourglass", "0"}}), {"cpu", 1});
    blast.advance();
    EXPECT_NEAR(blast.observe().get("non_convex_cells"), 55, 10);
}

TEST(QuadFluid, BadInputNamesTheKey) {
    for (const auto& [part, settings] : NamedValues<Settings>{
             {"regions: the cell at", {{"regions.0.where", "x < 1"}}},
             {"grid.distortion: the cell", {{"grid.distortion", R"(["-2*x", 0])"}}},
             {"regions.1: holds no cell", {{"grid.cells", "[4, 4]"}}},
             {"boundaries.x: only one side", {{"boundaries.x", R"(["periodic", "wall"])"}}}}) {
        EXPECT_MENTIONS(message_of([&, &own = settings] {
                            Simulation(example("quad_blast", own), {"cpu", 1});
                        }),
                        part);
    }
}

TEST(Network, DegenerateInputIsRefusedOrStaysFinite) {
    Simulation lone(small_net({{"lattice.cells", "[1, 1]"},
                               {"boundaries", R"({"x": "free", "y": "free"})"},
                               {"initial.velocity", "[1, 2]"}}),
                    {"cpu", 1});
    lone.advance();
    EXPECT_NEAR(vectors_of(lone.snapshot(), "nodes", "displacement")[0][1], 2, 1e-13);
    EXPECT_MENTIONS(message_of([] {
                        Simulation(
                            small_net({{"initial.displacement", R"(["x == 1.5 ? 1 : 0", 0])"}}),
                            {"cpu", 1});
                    }),
                    "has no length");
    EXPECT_MENTIONS(message_of([] { Simulation(small_net({{"mass", "0"}}), {"cpu", 1}); }), "mass");
    Simulation unstable(
        small_net({{"initial.jitter", "0.1"}, {"time", R"({"max_steps": 900, "step": 5})"}}),
        {"cpu", 1});
    unstable.advance();
    EXPECT_MENTIONS(message_of<RunFailure>([&] { static_cast<void>(unstable.observe()); }),
                    "no longer finite");
}

TEST(Network, ANodePushedPastItsNeighbourInvertsCorners) {
    const auto inverted = [](double by) {
        const std::string pushed = fmt::format(R"(["x == 1.5 && y == 1.5 ? {} : 0", 0])", by);
        return Simulation(small_net({{"lattice.kind", "square"}, {"initial.displacement", pushed}}),
                          {"cpu", 1})
            .observe()
            .get("inverted_corners");
    };
    EXPECT_EQ(inverted(0.9), 0);
    EXPECT_EQ(inverted(1.1), 4);
}

TEST(Assay, AnOscillationIsFittedAndNoiseIsNot) {
    verify::Profile wave;
    verify::Profile noise;
    for (int n = 0; n < 40; ++n) {
        wave.distance.push_back(0.3 * n);
        wave.value.push_back(std::exp(-0.05 * 0.3 * n) * std::cos(1.7 * 0.3 * n + 0.4));
        noise.value.push_back(std::sin(1.0 * n * n));
    }
    noise.distance = wave.distance;
    EXPECT_NEAR(assay::fit_oscillation(wave).frequency, 1.7, 1e-12);
    EXPECT_NEAR(assay::fit_oscillation(wave).decay, 0.05, 1e-12);
    EXPECT_FALSE(assay::fit_oscillation(noise).misfit < 0.5);
}

}  // namespace
}  // namespace ejecta::test
