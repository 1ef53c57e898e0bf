#include <cmath>

#include "models/pic/measure/shapes.hpp"

namespace ejecta::test {
namespace {

class Gauges : public OnDevice {};

TEST_P(Gauges, PeakAndImpulseAreThoseOfEveryStepWhoeverLooks) {
    for (const auto& [name, configuration] : measured_cases()) {
        SCOPED_TRACE(name);
        Simulation watched = start(with(configuration, {{"measure", "{}"}}));
        NamedValues<double> last = watched.observe();
        const double first = last.get("b.pressure");
        std::pair peak{first, 0.0};
        double impulse = 0;
        while (!watched.finished()) {
            watched.advance(Simulation::kNever, 1);
            const double before = std::exchange(last, watched.observe()).get("b.pressure");
            if (last.get("b.pressure") > peak.first)
                peak = {last.get("b.pressure"), watched.progress().time};
            impulse += ((before + last.get("b.pressure")) / 2 - first) * watched.progress().dt;
        }
        const Results found = finish(configuration).results();
        EXPECT_GT(peak.first, 1e6);
        EXPECT_EQ(value_of(found, "b_peak_pressure"), peak.first);
        EXPECT_EQ(value_of(found, "b_peak_time"), peak.second);
        EXPECT_NEAR(value_of(found, "b_impulse") / impulse, 1, 1e-12);
    }
}

// Uniaxial strain: the stresses along and across are in the ratio of the moduli.
TEST_P(Gauges, TheyReadTheStressOfAnElasticWaveHoweverWeak) {
    constexpr double kBulk = kMetalDensity * 5300 * 5300;
    constexpr double kShear = 27e9;
    constexpr double kSpeed = 1e-3;
    const double stress = -kSpeed * std::sqrt(kMetalDensity * (kBulk + 4 * kShear / 3));
    for (const char* precision : {"double", "mixed"}) {
        Simulation bar = finish(shape_in(
            R"({"cells": [60], "lower": [0], "upper": [60]})", "x < 55",
            {{"materials.metal",
              R"({"eos": "mie_gruneisen", "density": 2700, "c0": 5300, "s": 1.4, "gruneisen": 2,
                                                                 "shear_modulus": 27e9, "spall_strength": 1e9})"},
             {"precision", precision},
             {"regions.0.velocity", "[-1e-3]"},
             {"time", R"({"end": 6e-3})"},
             {"probes", R"({"a": {"at": [6.3]}, "b": {"follow": [9]}})"}}));
        const NamedValues<double> now = bar.observe();
        for (const std::string probe : {"a", "b"}) {
            EXPECT_NEAR(now.get(probe + ".stress_xx") / stress, 1, 0.02) << precision;
            EXPECT_NEAR(now.get(probe + ".stress_zz") / now.get(probe + ".stress_xx"),
                        (kBulk - 2 * kShear / 3) / (kBulk + 4 * kShear / 3), 0.01);
        }
    }
}

ON_BOTH_DEVICES(Gauges);

class ShockedMass : public OnDevice {};

TEST_P(ShockedMass, IsWhatAPlaneShockHasSweptUp) {
    // Us = c0 + s up, and p = rho Us up = 18.09 GPa.
    constexpr double kShockSpeed = 5300 + 1.4 * 1000;
    const Results found =
        finish(
            shape_in(
                R"({"cells": [80], "lower": [0], "upper": [80]})", "x < 78",
                {{"materials.metal",
                  R"({"eos": "mie_gruneisen", "density": 2700, "c0": 5300, "s": 1.4, "gruneisen": 2})"},
                 {"regions.0.velocity", "[-1000]"},
                 {"time", R"({"end": 8e-3})"},
                 {"measure.shock",
                  R"({"pressures": [9e9, 25e9, 1e6, 2e6, 9.5e9], "melting_pressure": {"metal": 9e9}})"}}))
            .results();
    EXPECT_NEAR(value_of(found, "mass_above_9GPa") / kMetalDensity, kShockSpeed * 8e-3, 1);
    EXPECT_NEAR(value_of(found, "mass_above_9500MPa") / kMetalDensity, kShockSpeed * 8e-3, 1);
    EXPECT_EQ(value_of(found, "mass_above_25GPa"), 0);
    EXPECT_EQ(value_of(found, "melted_mass"), value_of(found, "mass_above_9GPa"));
    EXPECT_EQ(found.values.get("melted_mass").unit, "kg/m²");
}

TEST_P(ShockedMass, MeltAndVapourStillCountOnceTheyHaveLeft) {
    Simulation simulation = start(shape_in(
        R"({"cells": [30], "lower": [0], "upper": [30]})", "abs(x - 4) < 1",
        {{"materials.metal", "al_6061_t6"},
         {"boundaries.x", "open"},
         {"measure", R"({"shock": true, "materials": true})"},
         {"regions.1",
          R"({"material": "metal", "where": "abs(x - 13) < 2", "temperature": 1500, "velocity": [9000]})"},
         {"regions.2",
          R"({"material": "metal", "where": "x > 29", "density": 0.01, "specific_internal_energy": 1e8, "velocity": [9e4]})"},
         {"time", R"({"end": 3e-3})"}}));
    const NamedValues<double> before = simulation.observe();
    const double hot = before.get("mass") - 2 * kMetalDensity;
    simulation.advance();
    for (const NamedValues<double>& row : {before, simulation.observe()}) {
        EXPECT_NEAR(row.get("melted_mass"), hot, 1e-9);
        EXPECT_NEAR(row.get("vaporised_mass"), 0.01, 1e-12);
    }
    EXPECT_NEAR(simulation.observe().get("metal.mass"), 2 * kMetalDensity, 1e-9);
}

ON_BOTH_DEVICES(ShockedMass);

}  // namespace
}  // namespace ejecta::test
