// No model steps over what drives it.
#include <cmath>
#include <numbers>

#include "support.hpp"

namespace ejecta::test {
namespace {

class Drives : public OnDevice {};

TEST_P(Drives, ALatePulseOfPressureGivesTheDashpotsItsImpulse) {
    for (const auto& [pulse, impulse] :
         {std::pair{"0.1 < t < 0.11", 0.01},
          {"(t > 0.31) * (t < 0.310001)", 1e-6},
          {"exp(-((t - 0.2)/0.002)^2)", 0.002 * std::sqrt(std::numbers::pi)}}) {
        const Configuration gas = parse(
            R"({"model": "dashpot", "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
                "layers": [{"upper": 1, "cells": 20, "material": "gas", "density": 1, "pressure": 1e-14}],
                "ends": [{"kind": "pressure"}, "wall"], "time": {"end": 0.5}})",
            {{"ends.0.pressure", pulse}});
        EXPECT_NEAR(finish(gas).observe().get("momentum_x") / impulse, 1, 0.01) << pulse;
    }
}

TEST_P(Drives, APistonMovesInAPulseThatFallsBetweenAnySamples) {
    for (const char* scheme : {"apic", "classic"}) {
        const Configuration gas = parse(
            R"({"model": "pic", "grid": {"cells": [8], "lower": [0], "upper": [1]},
                "boundaries": {"x": ["piston", "wall"]}, "piston": {"speed": "0.30012 < t < 0.30013"},
                "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
                "regions": [{"material": "gas", "density": 1}], "time": {"end": 0.5}})",
            {{"scheme", scheme}});
        // It sets about a cell moving at its own speed.
        EXPECT_GT(finish(gas).observe().get("impulse_x"), 0.5 / 8) << scheme;
    }
}

TEST_P(Drives, ASideOfTheQuadFluidTravelsAsFarAsItsPulseTakesIt) {
    const Configuration gas = parse(
        R"({"model": "quad_fluid", "grid": {"cells": [4, 2], "lower": [0, 0], "upper": [1, 1]},
            "boundaries": {"x": [{"kind": "piston", "speed": "0.3 < t < 0.301"}, "wall"]},
            "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
            "regions": [{"material": "gas", "density": 1, "pressure": 0.01}], "time": {"end": 0.5}})");
    const Snapshot end = finish(gas).snapshot();
    EXPECT_NEAR(end.species.get("nodes").records.get("position").components[0].value[0], 0.001,
                1e-4);
}

TEST(FixedStep, APulseWithinOneGetsAWarning) {
    for (const auto& [displacement, warnings] : {std::pair{"0.1 * (7.01 < t < 7.02)", 1},
                                                 {"0.1 * sin(t)", 0},
                                                 {"0.1 * (7.01 < t < 9)", 0}}) {
        const Simulation chain(
            parse(
                R"({"model": "chain", "bonds": 8, "force": {"law": "toda"}, "ends": [{"kind": "piston"}, "fixed"],
                      "time": {"end": 1000, "step": 0.1}})",
                {{"ends.0.displacement", displacement}}),
            {"cpu", 1});
        ASSERT_EQ(chain.warnings().size(), warnings) << displacement;
        for (const std::string& warning : chain.warnings())
            EXPECT_MENTIONS(warning,
                            "ends.0.displacement: comes and goes within one step near t = 7.01");
    }
}

ON_BOTH_DEVICES(Drives);

}  // namespace
}  // namespace ejecta::test
