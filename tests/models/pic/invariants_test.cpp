// What must hold in any run: the ledger balances, and the bits repeat.
#include <cmath>

#include "support.hpp"

namespace ejecta::test {
namespace {

class Invariants : public OnDevice {
protected:
    static void expect_conserved(const Configuration& configuration, double tolerance) {
        Simulation simulation = start(configuration);
        const NamedValues<double> before = simulation.observe();
        EXPECT_LE(largest_energy_error(simulation, 7), tolerance);
        const NamedValues<double> after = simulation.observe();
        EXPECT_NE(after.get("kinetic_energy"), before.get("kinetic_energy"));
        const NamedValues<std::int64_t> counters = simulation.counters();
        const double balance = after.get("mass") + after.get("mass_out") - after.get("mass_in");
        if (counters.get("particles_removed") + counters.get("particles_added") +
                counters.get("merges") ==
            0) {
            EXPECT_EQ(balance, before.get("mass"));
        } else {
            EXPECT_NEAR(balance, before.get("mass"),
                        tolerance / 10 * (before.get("mass") + after.get("mass_in")));
        }
    }

    static void expect_same_as_cpu(const Configuration& configuration) {
        Simulation reference(configuration, {"cpu", 2});
        reference.advance();
        Simulation simulation = finish(configuration);
        expect_same_state(simulation.snapshot(), reference.snapshot(),
                          GetParam() == "cpu" ? 0 : 1e-9);
        EXPECT_LE(std::abs(simulation.observe().get("energy_error")), 1e-13);
    }

    /// `count` particles in a row, moving, in a grid that is otherwise empty.
    static Configuration row_of(int count, const std::string& scheme) {
        return example("sod", {{"scheme", scheme},
                               {"grid", R"({"cells": [300], "lower": [0], "upper": [1200]})"},
                               {"particles.per_cell", "4"},
                               {"regions", R"j([{"material": "gas", "density": 1, "pressure": 1,
                                                 "velocity": ["1 + sin(x/9)"]}])j"},
                               {"regions.0.where", "x > 20 && x < 20 + " + std::to_string(count)},
                               {"time", R"({"max_steps": 6})"}});
    }
};

TEST_P(Invariants, MassAndEnergyAreConservedInDouble) {
    for (const auto& [name, configuration] : all_cases()) {
        SCOPED_TRACE(name);
        expect_conserved(configuration, 1e-14);
    }
}

TEST_P(Invariants, MassAndEnergyAreConservedInMixed) {
    for (const auto& [name, configuration] : all_cases()) {
        SCOPED_TRACE(name);
        expect_conserved(with(configuration, {{"precision", "mixed"}}), 1e-6);
    }
}

TEST_P(Invariants, MomentumIsConservedWhereNoWallPushes) {
    for (const auto& [name, configuration] : gas_cases()) {
        if (name.starts_with("axisymmetric")) continue;
        SCOPED_TRACE(name);
        Settings unwalled{{"gravity", "null"}, {"boundaries", R"({"x": "open"})"}};
        if (!name.starts_with("1D")) unwalled.emplace_back("boundaries.y", "periodic");
        if (name.starts_with("3D")) unwalled.emplace_back("boundaries.z", "open");
        Simulation simulation = start(with(configuration, unwalled));
        const NamedValues<double> before = simulation.observe();
        simulation.advance();
        const NamedValues<double> after = simulation.observe();
        EXPECT_GT(after.get("mass_out"), 0);
        for (const auto& [column, value] : before) {
            if (!column.starts_with("momentum_out_")) continue;
            const std::string momentum = "momentum_" + column.substr(column.size() - 1);
            EXPECT_NEAR(after.get(momentum) + after.get(column), before.get(momentum), 1e-14)
                << column;
        }
    }
}

TEST_P(Invariants, MomentumFromOutsideIsBooked) {
    for (const auto& [name, configuration] : driven_cases()) {
        SCOPED_TRACE(name);
        Settings level{{"gravity", "null"}};
        if (name.starts_with("piston")) level.emplace_back("boundaries.y.0", "open");
        if (name.starts_with("grid change")) level.emplace_back("boundaries.x", "periodic");
        Simulation simulation = start(with(configuration, level));
        const std::string axis = name.starts_with("piston") ? "y" : "x";
        const double before = simulation.observe().get("momentum_" + axis);
        simulation.advance();
        const NamedValues<double> after = simulation.observe();
        const double gained = after.get("momentum_in_" + axis) + after.get("impulse_" + axis);
        EXPECT_GT(std::abs(gained), 0.01);
        EXPECT_NEAR(after.get("momentum_" + axis) + after.get("momentum_out_" + axis),
                    before + gained, 1e-14);
    }
}

TEST_P(Invariants, AgreesWithTheCpu) {
    for (const auto& [name, configuration] : all_cases()) {
        SCOPED_TRACE(name);
        expect_same_as_cpu(configuration);
    }
}

TEST_P(Invariants, MixedStaysCloseToDouble) { expect_mixed_close_to_double(gas_cases()); }

TEST_P(Invariants, AnyNumberOfParticlesWorks) {
    for (const char* scheme : {"apic", "classic"}) {
        for (const int count : {0, 1, 31, 33, 255, 257, 1025}) {
            SCOPED_TRACE(testing::Message() << count << " particles, " << scheme);
            EXPECT_EQ(start(row_of(count, scheme)).observe().get("particles"), count);
            expect_same_as_cpu(row_of(count, scheme));
        }
    }
}

TEST_P(Invariants, TenThousandParticlesFitInOneCell) {
    for (const char* scheme : {"apic", "classic"}) {
        const Configuration crowded = example("sedov", {{"scheme", scheme},
                                                        {"grid.cells", "[4, 4]"},
                                                        {"particles.per_cell", "4"},
                                                        {"regions.1.sphere.radius", "0.2"},
                                                        {"regions.1.particles_per_cell", "10000"},
                                                        {"time", R"({"max_steps": 2})"}});
        // The sphere cuts about 200 of their boxes in two.
        EXPECT_NEAR(start(crowded).observe().get("particles"), 10200 + 15 * 4, 100);
        expect_same_as_cpu(crowded);
    }
}

TEST_P(Invariants, LookingChangesNothingAndRunsRepeat) {
    for (const auto& [name, configuration] : all_cases()) {
        if (!name.starts_with("inflow") && !name.starts_with("outflow") && name != "stretching")
            continue;
        Simulation watched = start(configuration);
        while (!watched.finished()) {
            static_cast<void>(watched.snapshot());
            static_cast<void>(watched.observe());
            watched.advance(Simulation::kNever, 5);
        }
        expect_same_state(watched.snapshot(), finish(configuration).snapshot(), 0);
    }
}

TEST_P(Invariants, SizeDoesNotMatterInMixed) {
    const auto impact_at = [](double scale) {
        const auto scaled = [&](double length) { return testing::PrintToString(length * scale); };
        Simulation simulation = finish(
            with(metal_cases().get("impact, apic"), {{"precision", "mixed"},
                                                     {"grid.upper.0", scaled(0.12)},
                                                     {"grid.upper.1", scaled(0.18)},
                                                     {"regions.0.box.upper.0", scaled(0.12)},
                                                     {"regions.0.box.upper.1", scaled(0.12)},
                                                     {"regions.1.sphere.center.1", scaled(0.149)},
                                                     {"regions.1.sphere.radius", scaled(0.031)}}));
        return simulation.observe().get("internal_energy") / std::pow(scale, 3);
    };
    const double ordinary = impact_at(1);
    EXPECT_NEAR(impact_at(1e-15) / ordinary, 1, 1e-5);
    EXPECT_NEAR(impact_at(1e15) / ordinary, 1, 1e-5);
}

ON_BOTH_DEVICES(Invariants);

TEST(Threads, GiveTheSameBits) {
    for (const char* precision : {"double", "mixed"}) {
        for (const auto& [name, configuration] : all_cases()) {
            SCOPED_TRACE(name + ", " + precision);
            // Large enough for every loop to be shared out.
            const char* cells = name.starts_with("1D")   ? "[4099]"
                                : name.starts_with("3D") ? "[17, 13, 19]"
                                                         : "[66, 70]";
            const Configuration large =
                with(configuration, {{"grid.cells", cells},
                                     {"precision", precision},
                                     {"particles.per_cell", name.starts_with("1D") ? "2" : "3"}});
            Simulation one(large, {"cpu", 1});
            one.advance();
            for (const int threads : {2, 5}) {
                Simulation many(large, {"cpu", threads});
                many.advance();
                expect_same_state(many.snapshot(), one.snapshot(), 0);
                EXPECT_EQ(many.observe().get("total_energy"), one.observe().get("total_energy"));
            }
        }
    }
}

}  // namespace
}  // namespace ejecta::test
