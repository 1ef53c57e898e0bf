// Matter at rest sleeps, empty space is skipped, and specks do not set the step.
#include <algorithm>
#include <cmath>

#include "support.hpp"

namespace ejecta::test {
namespace {

class Sleep : public OnDevice {
protected:
    static double share_asleep(const Simulation& simulation) {
        return static_cast<double>(simulation.counters().get("particle_steps_asleep")) /
               static_cast<double>(simulation.progress().particle_steps);
    }

    static std::vector<double> field(Simulation& simulation, const std::string& name) {
        return simulation.snapshot(false).mesh.value().records.get(name).components[0].value;
    }

    /// A lopsided blast in a gas at rest, across a corner of a periodic box.
    static Configuration blast(const Settings& settings) {
        return parse(
            R"({"model": "pic", "grid": {"cells": [44, 30], "lower": [0, 0], "upper": [44, 30]},
            "boundaries": {"x": "periodic", "y": "periodic"},
            "particles": {"per_cell": 4, "sleep_threshold": 0.01},
            "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
            "regions": [{"material": "gas", "density": 1, "pressure": 1},
                        {"material": "gas", "density": 2, "pressure": 3, "velocity": [-0.5, -0.2],
                         "box": {"lower": [0, 1], "upper": [3, 3]}}],
            "time": {"max_steps": 24}})",
            settings);
    }

    /// Two tubes of water side by side in one line, with vacuum between them.
    static Configuration two_tubes(const Settings& settings) {
        return parse(R"j({"model": "pic", "grid": {"cells": [300], "lower": [0], "upper": [3]},
            "materials": {"water": {"eos": "stiffened_gas", "density": 1000, "gamma": 4.4, "p_infinity": 5e8}},
            "regions": [{"material": "water", "where": "x < 2", "velocity": ["0.01 * exp(-((x - 0.3) / 0.06)^2)"]},
                        {"material": "water", "where": "x > 2.2 && x < 2.4", "velocity": [100]}],
            "time": {"end": 9e-4}})j",
                     settings);
    }
};

TEST_P(Sleep, TheBooksStayExactWhileTheSleepersAreHeld) {
    for (const char* precision : {"double", "mixed"}) {
        SCOPED_TRACE(precision);
        const double round_off = precision == std::string("double") ? 1e-14 : 1e-6;
        Simulation simulation = start(blast({{"precision", precision}}));
        const NamedValues<double> before = simulation.observe();
        EXPECT_LE(largest_energy_error(simulation, 7), round_off);
        const NamedValues<double> after = simulation.observe();
        EXPECT_GT(share_asleep(simulation), 0.2);
        EXPECT_EQ(after.get("mass"), before.get("mass"));
        EXPECT_EQ(after.get("particles"),
                  before.get("particles") + simulation.counters().get("splits"));
        EXPECT_GT(std::abs(after.get("impulse_x")), 1e-5);
        for (const std::string axis : {"x", "y"}) {
            EXPECT_NEAR(after.get("momentum_" + axis) - after.get("impulse_" + axis),
                        before.get("momentum_" + axis), 100 * round_off);
        }
    }
}

TEST_P(Sleep, TheBitsDoNotDependOnWhenTheRunIsLookedAt) {
    Simulation unbroken = finish(blast({}));
    Simulation watched = start(blast({}));
    while (!watched.finished()) {
        watched.advance(Simulation::kNever, 5);
        static_cast<void>(watched.snapshot());
    }
    expect_same_state(watched.snapshot(), unbroken.snapshot(), 0);
    EXPECT_EQ(watched.observe().get("impulse_y"), unbroken.observe().get("impulse_y"));
}

TEST_P(Sleep, AWaveTenThousandTimesWeakerThanTheFastestFlowArrivesOnTime) {
    for (const char* precision : {"double", "mixed"}) {
        SCOPED_TRACE(precision);
        Simulation sleepy = finish(two_tubes({{"precision", precision}}));
        Simulation awake =
            finish(two_tubes({{"precision", precision}, {"particles.sleep_threshold", "0"}}));
        EXPECT_GT(share_asleep(sleepy), 0.2);
        EXPECT_EQ(share_asleep(awake), 0);
        const std::vector<double> expected = field(awake, "pressure");
        const std::vector<double> found = field(sleepy, "pressure");
        const auto peak = std::max_element(expected.begin(), expected.begin() + 200);
        const double sound_speed = std::sqrt(4.4 * 5e8 / 1000);
        EXPECT_NEAR(peak - expected.begin() + 0.5, 100 * (0.3 + sound_speed * 9e-4), 5);
        for (std::size_t cell = 0; cell < 200; ++cell)
            ASSERT_NEAR(found[cell], expected[cell], 0.01 * *peak) << cell;
    }
}

TEST_P(Sleep, ATargetSleepsUnderGravity) {
    const Settings impact{{"grid.cells", "[36, 54]"},
                          {"particles.per_cell", "4"},
                          {"gravity", "[0, -9.81]"},
                          {"time", R"({"max_steps": 16})"}};
    Simulation simulation = start(example("impact", impact));
    EXPECT_LE(largest_energy_error(simulation), 1e-14);
    EXPECT_GT(share_asleep(simulation), 0.5);
}

TEST_P(Sleep, ABodyThatIsOnlyBeginningToFallStaysAwake) {
    // A step adds a tenth of the threshold to its speed.
    Simulation simulation =
        finish(two_tubes({{"gravity", "[-0.23]"},
                          {"regions.0", R"({"material": "water", "where": "x > 1 && x < 1.5"})"},
                          {"time.end", "4e-4"}}));
    EXPECT_NEAR(field(simulation, "velocity")[125], -0.23 * 4e-4, 1e-10);
}

TEST_P(Sleep, APistonThatStartsLateWakesTheMatterBeforeIt) {
    const Settings late{{"boundaries.x", R"(["piston", "wall"])"},
                        {"time.step", "2e-6"},
                        {"piston.speed", "t > 4e-4 ? 1 : 0"},
                        {"regions", R"([{"material": "water", "pressure": 1e5}])"}};
    Simulation sleepy = finish(two_tubes(late));
    Simulation awake = finish(with(two_tubes(late), {{"particles.sleep_threshold", "0"}}));
    EXPECT_GT(share_asleep(sleepy), 0.5);
    for (const char* column : {"impulse_x", "work"})
        EXPECT_NEAR(sleepy.observe().get(column) / awake.observe().get(column), 1, 1e-4) << column;
}

TEST_P(Sleep, MoreVacuumChangesNoBitAndHoldsNoSums) {
    const auto in_box = [](int cells) {
        const std::string sides = "[" + std::to_string(cells) + ", 30]";
        return blast({{"grid.cells", sides},
                      {"grid.upper", sides},
                      {"boundaries", "{}"},
                      {"regions.0.where", "x < 6"},
                      {"time.max_steps", "12"}});
    };
    Simulation small = finish(in_box(40));
    Simulation large = finish(in_box(1000));
    for (const char* column : {"kinetic_energy", "internal_energy", "momentum_x"})
        EXPECT_EQ(large.observe().get(column), small.observe().get(column)) << column;
    // The fields of a node take 168 bytes, and its sums would take 144 more.
    EXPECT_LT(large.peak_device_bytes() - small.peak_device_bytes(), 260 * 960 * 32);
}

ON_BOTH_DEVICES(Sleep);

TEST(Specks, TheyDoNotSetTheStepNorChangeTheFastEjecta) {
    struct Outcome {
        std::int64_t steps;
        std::int64_t limits;
        double mass;
        double momentum;
    };
    const auto outcome = [](const char* share) {
        Simulation simulation(example("impact", {{"time.negligible_share", share}}), {"cpu", 1});
        EXPECT_LE(largest_energy_error(simulation, 50), 1e-14);
        const NamedValues<double> totals = simulation.observe();
        Outcome ejecta{simulation.progress().step, simulation.counters().get("speck_limits"),
                       totals.get("mass_out"), totals.get("momentum_out_z")};
        for (const auto& [name, species] : simulation.snapshot().species) {
            const std::vector<double>& mass = species.records.get("mass").components[0].value;
            const std::vector<double>& rise = species.records.get("velocity").components.get("z");
            for (std::size_t n = 0; n < mass.size(); ++n) {
                if (rise[n] < 3000) continue;
                ejecta.mass += mass[n];
                ejecta.momentum += mass[n] * rise[n];
            }
        }
        return ejecta;
    };
    const Outcome all = outcome("0");
    const Outcome usual = outcome("0.001");
    EXPECT_EQ(all.limits, 0);
    EXPECT_GT(usual.limits, 0);
    EXPECT_LT(usual.steps, 0.85 * all.steps);
    EXPECT_NEAR(usual.mass / all.mass, 1, 0.02);
    EXPECT_NEAR(usual.momentum / all.momentum, 1, 0.02);
}

TEST(Specks, VapourThatCarriesTheEnergyKeepsItsPressure) {
    const auto kinetic_energy = [](const char* share) {
        Simulation simulation(
            example("impact",
                    {{"grid.cells", "[24, 36]"},
                     {"regions.1",
                      R"({"material": "meteoroid", "density": 100, "specific_internal_energy": 1e9,
                                                 "sphere": {"center": [0, 0.14], "radius": 0.02}})"},
                     {"time", R"({"end": 1e-6})"},
                     {"time.negligible_share", share}}),
            {"cpu", 1});
        simulation.advance();
        return simulation.observe().get("kinetic_energy");
    };
    EXPECT_NEAR(kinetic_energy("0.001") / kinetic_energy("0"), 1, 0.01);
}

}  // namespace
}  // namespace ejecta::test
