#include <fmt/core.h>

#include "columns.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

Configuration small_net(const Settings& settings) {
    return parse(
        R"({"model": "network", "lattice": {"kind": "braced", "cells": [4, 3]}, "time": {"end": 1, "step": 0.01}})",
        settings);
}

class Networks : public OnDevice {};

TEST_P(Networks, ANetworkBooksItsSidesWorkAndItsHeat) {
    for (const char* kind : {"square", "braced", "triangular", "hexagonal"}) {
        Simulation net = finish(small_net({{"lattice.kind", kind},
                                           {"relaxation_time", "0.2"},
                                           {"initial.temperature", "0.01"},
                                           {"boundaries", kDrivenSides},
                                           {"boundaries.y", R"(["wall", "free"])"}}));
        EXPECT_LT(std::abs(net.observe().get("energy_error")), 2e-3) << kind;
        EXPECT_GT(net.observe().get("internal_energy"), 1e-3);
        EXPECT_NEAR(vectors_of(net.snapshot(), "nodes", "displacement")[0][0],
                    0.1 * (1 - std::cos(3)), 1e-5);
    }
}

ON_BOTH_DEVICES(Networks);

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

}  // namespace
}  // namespace ejecta::test
