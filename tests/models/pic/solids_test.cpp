// Small versions of the exact checks of solids, and what only a test can look at.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "exec/math.hpp"
#include "support.hpp"
#include "verify/cases/columns.hpp"
#include "verify/cases/elastic_noise.hpp"

namespace ejecta::test {
namespace {

using verify::along_x;
using verify::column_of;
using verify::largest_of;

constexpr double kAlloyShear = 26e9;
constexpr double kAlloyLongitudinal = 75.2e9 + 4 * kAlloyShear / 3;

class Solids : public OnDevice {
protected:
    /// A metre of 6061-T6.
    static Configuration bar(const Settings& settings) {
        return parse(R"({"model": "pic", "grid": {"cells": [60], "lower": [0], "upper": [1]},
            "particles": {"per_cell": 2}, "materials": {"it": {"like": "al_6061_t6"}},
            "regions": [{"material": "it"}], "time": {}})",
                     settings);
    }

    /// The same, two cells wide, so that it can be sheared.
    static Configuration strip(const Settings& settings) {
        return with(
            bar({{"grid",
                  R"({"cells": [60, 2], "lower": [0, 0], "upper": [1, 0.03333333333333333]})"},
                 {"particles.per_cell", "4"},
                 {"boundaries.y", "periodic"}}),
            settings);
    }
};

TEST_P(Solids, APistonDrivesAPrecursorAndAPlasticShock) {
    const Snapshot end =
        finish(
            bar({{"grid", R"({"cells": [240], "lower": [0], "upper": [0.015]})"},
                 {"boundaries.x", R"(["wall", "open"])"},
                 {"materials.it",
                  R"({"eos": "mie_gruneisen", "density": 2790, "c0": 5330, "s": 1.34, "gruneisen": 2,
           "shear_modulus": 28.6e9, "spall_strength": 0, "strength": {"model": "von_mises", "yield": 260e6}})"},
                 {"regions.0.velocity", "[-100]"},
                 {"time.end", "2e-6"}}))
            .snapshot();
    const exact::Profile stress = along_x(end, "it", "stress", "xx");
    EXPECT_NEAR(stress.between(0.003, 0.008).mean() / -1618.89e6, 1, 0.005);
    EXPECT_NEAR(stress.between(0.0117, 0.0121).mean() / -537.99e6, 1, 0.02);
    EXPECT_NEAR(stress.first_crossing(-1078e6), 2e-6 * (5505.53 - 100), 1e-4);
    EXPECT_NEAR(stress.first_crossing(-269e6), 2e-6 * (6520.66 - 100), 1e-4);
    EXPECT_NEAR((along_x(end, "it", "stress", "yy").between(0.003, 0.008).mean() -
                 stress.between(0.003, 0.008).mean()) /
                    260e6,
                1, 0.005);
}

TEST_P(Solids, WavesOfAMillionthHaveTheirImpedance) {
    for (const char* precision : {"double", "mixed"}) {
        for (const auto& [velocity, component, modulus] :
             {std::tuple{R"j(["{}*sign(x - 0.5)", 0])j", "xx", kAlloyLongitudinal},
              {R"j([0, "{}*sign(x - 0.5)"])j", "xy", kAlloyShear}}) {
            const double speed = std::sqrt(modulus / 2700);
            const Snapshot end = finish(strip({{"precision", precision},
                                               {"regions.0.velocity",
                                                fmt::format(fmt::runtime(velocity), 1e-6 * speed)},
                                               {"time.end", verify::text(0.22 / speed)}}))
                                     .snapshot();
            EXPECT_NEAR(along_x(end, "it", "stress", component).between(0.42, 0.58).mean() /
                            (1e-6 * modulus),
                        1, 0.02)
                << precision << ' ' << component;
        }
    }
}

TEST_P(Solids, AnAbsorbingSideLetsBothWavesOut) {
    for (const auto& [velocity, modulus] :
         {std::pair{R"j(["exp(-(x - 0.5)^2/0.02)", 0])j", kAlloyLongitudinal},
          {R"j([0, "exp(-(x - 0.5)^2/0.02)"])j", kAlloyShear}}) {
        Simulation simulation =
            start(strip({{"boundaries.x", "absorbing"},
                         {"regions.0.velocity", velocity},
                         {"time.end", verify::text(0.95 / std::sqrt(modulus / 2700))}}));
        EXPECT_LE(largest_energy_error(simulation, 50), 1e-12);
        EXPECT_LT(verify::fastest_component(simulation.snapshot()), 0.04 * 0.5) << velocity;
    }
}

TEST_P(Solids, AShellStopsWhereItsPlasticWorkHasTakenItsEnergy) {
    for (const auto& [geometry, velocity] :
         {std::pair{"cylindrical", "-417.1*0.08/r"}, {"spherical", "-545.1*(0.08/r)^2"}}) {
        const Snapshot end =
            finish(
                bar({{"grid", R"({"cells": [26], "lower": [0.04], "upper": [0.105]})"},
                     {"grid.geometry", geometry},
                     {"materials.it",
                      R"({"like": "beryllium", "density": 1845, "c0": 3000, "shear_modulus": 16e9, "spall_strength": 5e9, "strength": {"model": "von_mises", "yield": 330e6}})"},
                     {"regions.0.where", "abs(r - 0.09) < 0.01"},
                     {"regions.0.velocity", fmt::format(R"(["{}"])", velocity)},
                     {"time.end", "130e-6"}}))
                .snapshot();
        EXPECT_NEAR(exact::cells_of(end.mesh.value(), "bulk_density").first_crossing(1845.0 / 2),
                    0.05, 1e-3)
            << geometry;
    }
}

TEST_P(Solids, APlateSpallsWhereTheReleasesMeetAndOnlyIfTheyAreStrong) {
    const auto damage_at = [](const char* speed) {
        return along_x(
            finish(
                bar({{"grid", R"({"cells": [100], "lower": [-0.001], "upper": [0.007]})"},
                     {"materials.it", "copper_ofhc"},
                     {"regions",
                      R"([{"material": "it", "box": {"lower": [0], "upper": [0.006]}}, {"material": "it", "box": {"lower": [0], "upper": [0.002]}, "velocity": [0]}])"},
                     {"regions.1.velocity.0", speed},
                     {"time.end", "3e-6"}}))
                .snapshot(),
            "it", "damage");
    };
    const exact::Profile torn = damage_at("300");
    EXPECT_GT(torn.peak(), 0.5);
    EXPECT_NEAR(torn.between(0.003, 0.006).first_crossing(torn.peak() / 2), 0.004, 0.0005);
    EXPECT_LT(damage_at("50").peak(), 0.01);
}

TEST_P(Solids, TensionIsBorneAsFarAsTheSpallStrength) {
    const auto stretched = [](double strain) {
        return finish(
                   bar({{"grid.cells.0", "4"},
                        {"materials.it",
                         R"({"eos": "stiffened_gas", "density": 1, "gamma": 2, "p_infinity": 0.5, "spall_strength": 0.02})"},
                        {"regions.0.density", verify::text(1 - strain)},
                        {"time.max_steps", "3"}}))
            .snapshot();
    };
    EXPECT_NEAR(column_of(stretched(0.01), "it", "pressure")[0], -0.01, 1e-14);
    EXPECT_EQ(largest_of(stretched(0.01), "it", "damage"), 0);
    EXPECT_NEAR(column_of(stretched(0.07), "it", "damage")[0], 0.25, 1e-12);
    EXPECT_NEAR(column_of(stretched(0.07), "it", "pressure")[0], -0.015, 1e-14);
    EXPECT_EQ(largest_of(stretched(0.21), "it", "pressure"), 0);
}

TEST_P(Solids, NoiseDiesAwayInBodiesThatLieAnyhow) {
    const bool is_cpu = GetParam() == "cpu";
    verify::Harness harness("noise", {GetParam(), 1});
    verify::shake_bodies(harness, {2, is_cpu ? 4 : 1, is_cpu ? 600 : 150});
    if (is_cpu) {
        verify::shake_bodies(harness, {3, 1, 300});
        verify::shake_bodies(harness, {2, 4, 600, {{"time.courant", "0.85"}}});
    }
    for (const verify::Check& check : harness.result().checks)
        EXPECT_TRUE(check.passed()) << check.run << ": " << check.error;
}

TEST_P(Solids, ABlockThatOnlyTurnsIsNotSlowedOrStrained) {
    Simulation simulation = start(
        strip({{"grid", R"({"cells": [10, 10], "lower": [-1.03, -1.01], "upper": [0.97, 0.99]})"},
               {"boundaries.y", "wall"},
               {"regions.0.where", "abs(x) < 0.5 && abs(y) < 0.4"},
               {"regions.0.velocity", R"(["-200*y", "200*x"])"},
               {"time.max_steps", "200"}}));
    const double energy = simulation.observe().get("kinetic_energy");
    simulation.advance();
    EXPECT_NEAR(simulation.observe().get("kinetic_energy") / energy, 1, 2e-3);
    EXPECT_LT(largest_of(simulation.snapshot(), "it", "stress"), 2700 * square(200 * 0.5));
}

TEST_P(Solids, MixedStaysCloseToDouble) { expect_mixed_close_to_double(solid_cases()); }

TEST_P(Solids, AtRestTheySleepAndAWaveWakesThem) {
    const Configuration struck = bar({{"grid.cells.0", "400"},
                                      {"regions.0.velocity", R"(["x < 0.02 ? 100 : 0"])"},
                                      {"time.max_steps", "150"}});
    Simulation sleeping = finish(struck);
    EXPECT_GT(sleeping.counters().get("particle_steps_asleep"),
              sleeping.progress().particle_steps / 2);
    expect_same_state(sleeping.snapshot(),
                      finish(with(struck, {{"particles.sleep_threshold", "0"}})).snapshot(), 1e-5);
}

TEST_P(Solids, SplittingAndMergingHealNothing) {
    Simulation simulation = start(with(solid_cases().get("rings, solid"),
                                       {{"boundaries.z.1", "wall"}, {"time.max_steps", "70"}}));
    double last = 0;
    while (!simulation.finished()) {
        simulation.advance(Simulation::kNever, 5);
        const Snapshot now = simulation.snapshot();
        const std::vector<double> mass = column_of(now, "target", "mass");
        const double damaged = std::inner_product(mass.begin(), mass.end(),
                                                  column_of(now, "target", "damage").begin(), 0.0);
        EXPECT_GE(damaged, last * (1 - 1e-14));
        last = damaged;
    }
    EXPECT_GT(last, 0);
    EXPECT_GT(simulation.counters().get("splits"), 0);
    EXPECT_GT(simulation.counters().get("merges"), 0);
}

TEST_P(Solids, ARegionStartsAtItsTemperatureAndUnloaded) {
    for (const double temperature : {77.0, 293.0, 700.0}) {
        const Snapshot now = finish(bar({{"grid.cells.0", "8"},
                                         {"regions.0.temperature", verify::text(temperature)},
                                         {"regions.0.where", "x < 0.6"},
                                         {"time.max_steps", "20"}}))
                                 .snapshot();
        EXPECT_NEAR(
            along_x(now, "it", "temperature").largest_error([&](double) { return temperature; }), 0,
            1e-6);
        EXPECT_LT(largest_of(now, "it", "stress"), 1);
    }
    const Snapshot air = start(bar({{"materials.it", "air"}, {"time.end", "1"}})).snapshot();
    EXPECT_NEAR(column_of(air, "it", "pressure")[0], 101325, 10);
}

ON_BOTH_DEVICES(Solids);

TEST(SolidRecords, EachMaterialHasItsOwn) {
    const Snapshot now = Simulation(solid_cases().get("2D, solid"), {"cpu", 1}).snapshot();
    const auto extra = [&](const char* material) {
        std::string names;
        for (const auto& record : now.species.get(material).records) names += record.name + " ";
        return names.substr(names.find("energy ") + 7);
    };
    EXPECT_EQ(extra("target"), "stress damage temperature plastic_strain ");
    EXPECT_EQ(extra("water"), "damage temperature ");
    EXPECT_EQ(extra("air"), "temperature ");
    const Snapshot rings = Simulation(solid_cases().get("rings, solid"), {"cpu", 1}).snapshot();
    std::string components;
    for (const auto& part : rings.species.get("target").records.get("stress").components)
        components += part.name + " ";
    EXPECT_EQ(components, "rr zz tt rz ");
}

TEST(SolidKeys, WhatHasNoStrengthRefusesASolidAndNamesApic) {
    for (const Configuration& configuration :
         {example("taylor", {{"scheme", "classic"}}), example("taylor", {{"scheme", "rm2628"}}),
          example("dashpot_plates", {{"materials.extra", "lead"}}),
          example("quad_blast", {{"materials.extra", "lead"}}),
          example("quanta_sod", {{"material", "lead"}})}) {
        EXPECT_MENTIONS(refusal_of(configuration), ": material");
        EXPECT_MENTIONS(refusal_of(configuration), R"(the scheme "apic")");
    }
}

TEST(SolidKeys, FaultsAndDoubtsNameTheKey) {
    const auto copper = [](const std::string& changes) {
        return example("taylor",
                       {{"materials.bar", R"({"like": "copper_ofhc", )" + changes + "}"}});
    };
    for (const auto& [changes, message] :
         {std::pair{R"("spall_strength": null)", "bar.spall_strength: is missing"},
          {R"("shear_modulus": null)", "bar.shear_modulus: is missing, and `strength` needs it"},
          {R"("specific_heat": null)", "bar.specific_heat: is missing"},
          {R"("melt_temperature": null)", "bar.melt_temperature: is missing"},
          {R"("melt_temperature": 250)", "bar.melt_temperature: 250 K is not above"},
          {R"("strength": null)", "bar.strength: is missing, and `damage` needs it"},
          {R"("strength": {"model": "von_mises"})", "bar.strength.yield: is missing"},
          {R"("eos": "ideal_gas", "gamma": 1.4)", "bar.shear_modulus: a gas cannot"},
          {R"("shear_modulos": 1)", R"(did you mean "shear_modulus")"}})
        EXPECT_MENTIONS(refusal_of(copper(changes)), message);
    EXPECT_MENTIONS(refusal_of(example("taylor", {{"materials.bar", R"({"like": "copper"})"}})),
                    R"(bar.like: "copper" is not known; did you mean "copper_ofhc")");
    EXPECT_MENTIONS(refusal_of(example(
                        "taylor", {{"materials.bar", "iron"}, {"regions.0.temperature", "300"}})),
                    "give materials.bar.specific_heat");
    EXPECT_MENTIONS(refusal_of(example("taylor", {{"regions.0.temperature", "300 + 1e3*z"}})),
                    "regions.0.density: is missing");

    const auto warnings_of = [](const Configuration& configuration) {
        std::string all;
        for (const std::string& warning : Simulation(configuration, {"cpu", 1}).warnings())
            all += warning;
        return all;
    };
    for (const auto& [changes, message] :
         {std::pair{R"("shear_modulus": 46000)", "bar.shear_modulus: 46000 Pa is next to nothing"},
          {R"("shear_modulus": 460e9)", "negative Poisson ratio"},
          {R"("spall_strength": 1350)", "bar.spall_strength: 1350 Pa is next to nothing"},
          {R"("strength": {"A": 90})", "bar.strength.A: 90 Pa is next to nothing"},
          {R"("strength": {"A": 90e9})", "bar.strength.A: 9e+10 Pa is above the shear modulus"},
          {R"("c0": 3.94)", "bar.eos: its constants give a sound speed of 3.9 m/s"}})
        EXPECT_MENTIONS(warnings_of(copper(changes)), message);
    EXPECT_MENTIONS(warnings_of(example("taylor", {{"regions.0.temperature", "1400"}})),
                    "materials.bar.melt_temperature, 1356 K, so it starts molten");
    EXPECT_EQ(warnings_of(example("taylor")), "");
}

}  // namespace
}  // namespace ejecta::test
