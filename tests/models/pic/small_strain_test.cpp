// Mixed precision against double, at a strain of a millionth.
#include <fmt/core.h>

#include <cmath>

#include "exact/measures.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

class SmallStrain : public OnDevice {
protected:
    /// Of the change in each field, as a share of the largest change in double.
    static double disagreement(const Configuration& configuration) {
        const auto before = all_values(start(configuration).snapshot(false));
        const auto exact = all_values(finish(configuration).snapshot(false));
        const auto mixed =
            all_values(finish(with(configuration, {{"precision", "mixed"}})).snapshot(false));
        double worst = 0;
        int fields = 0;
        for (const auto& [name, values] : exact) {
            if (name != "mesh pressure" && name != "mesh density") continue;
            double change = 0;
            double error = 0;
            for (std::size_t n = 0; n < values.size(); ++n) {
                change = std::max(change, std::abs(values[n] - before.get(name)[n]));
                error = std::max(error, std::abs(values[n] - mixed.get(name)[n]));
            }
            worst = std::max(worst, change > 0 ? error / change : 1);
            ++fields;
        }
        EXPECT_EQ(fields, 2);
        return worst;
    }

    static Configuration column(const std::string& material, double speed,
                                const Settings& settings = {}) {
        return with(parse(R"({"model": "pic", "grid": {"cells": [24], "lower": [0], "upper": [1]},
                              "regions": [{"material": "it"}], "time": {"max_steps": 24}})",
                          {{"materials.it", material},
                           {"regions.0.velocity", fmt::format("[{}]", -1e-6 * speed)}}),
                    settings);
    }

    static constexpr const char* kAir = R"({"eos": "ideal_gas", "gamma": 1.4, "density": 1.2})";
    static constexpr const char* kWater =
        R"({"eos": "stiffened_gas", "density": 1000, "gamma": 7, "p_infinity": 3.2e8})";
};

TEST_P(SmallStrain, EveryLawAgreesWithDouble) {
    const Scratch folder;
    const auto table = [&](const char* name, const char* rows, const char* keys) {
        return fmt::format(
            R"({{"eos": "table", "file": "{}", {}}})",
            folder.write(name, std::string("density,specific_internal_energy,pressure\n") + rows)
                .string(),
            keys);
    };
    const Settings one_bar{{"regions.0.pressure", "1e5"}};
    for (const Configuration& each :
         {column(kAir, 340, one_bar),
          column(R"({"eos": "polytropic", "gamma": 1.4, "K": 77000, "density": 1.2})", 340),
          column(
              table("gas.csv", "0.5,0,0\n0.5,1e6,2e5\n3,0,0\n3,1e6,1.3e6\n", R"("density": 1.2)"),
              340, one_bar),
          column(table("liquid.csv",
                       "900,0,0\n900,1e5,1e8\n1000,0,0\n1000,1e5,3e8\n1100,0,2.2e8\n1100,1e5,6e8\n",
                       R"("density": 1000, "condensed": true)"),
                 1500),
          column(kWater, 1500), column(kWater, 1500, one_bar), column("iron", 4000),
          column(
              R"({"eos": "mie_gruneisen", "density": 2700, "c0": 5350, "s": 1.34, "gruneisen": 2})",
              5350)}) {
        EXPECT_LT(disagreement(each), 0.02) << each.json();
    }
}

TEST_P(SmallStrain, SoDoAirBesideWaterInRingsAndTwoGasesInThreeDimensions) {
    EXPECT_LT(
        disagreement(column(
            kWater, 0,
            {{"grid",
              R"({"geometry": "axisymmetric", "cells": [4, 6], "lower": [0, 0], "upper": [1, 1]})"},
             {"materials.air", kAir},
             {"time.max_steps", "14"},
             {"regions", R"([{"material": "it", "pressure": 1e5, "velocity": ["-1e-3*r", -1e-3]},
                         {"material": "air", "pressure": 1e5, "where": "z > 0.7"}])"}})),
        0.02);
    EXPECT_LT(
        disagreement(column(
            kAir, 0,
            {{"grid", R"({"cells": [3, 3, 4], "lower": [0, 0, 0], "upper": [1, 1, 1]})"},
             {"materials.helium", R"({"eos": "ideal_gas", "gamma": 1.66, "density": 0.17})"},
             {"time.max_steps", "10"},
             {"regions", R"([{"material": "it", "pressure": 1e5, "velocity": [2e-4, 0, -3e-4]},
                         {"material": "helium", "pressure": 1e5, "where": "z > 0.6"}])"}})),
        0.02);
}

TEST_P(SmallStrain, AGasFarBelowItsFirstPressureIsStillRight) {
    const Configuration expanding = column(
        kAir, 0,
        {{"regions.0.pressure", "1e5"}, {"regions.0.where", "x < 0.1"}, {"time.max_steps", "40"}});
    expect_same_state(finish(with(expanding, {{"precision", "mixed"}})).snapshot(false),
                      finish(expanding).snapshot(false), 1e-3);
}

TEST_P(SmallStrain, TheClassicSchemeSaysThatItCannotHoldThem) {
    const Settings classic{{"scheme", "classic"}, {"precision", "mixed"}};
    const std::vector<std::string> warnings = start(column(kWater, 1500, classic)).warnings();
    ASSERT_EQ(warnings.size(), 1);
    EXPECT_MENTIONS(warnings[0], "use double, or the scheme apic");
    EXPECT_TRUE(start(column(kWater, 1.5e6, classic)).warnings().empty());
}

ON_BOTH_DEVICES(SmallStrain);

}  // namespace
}  // namespace ejecta::test
