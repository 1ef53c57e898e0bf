// What every model owes to the driver.
#include <random>

#include "modelling/counters.hpp"
#include "run/preflight.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

class EveryModel : public OnDevice {};

TEST_P(EveryModel, BreaksAndLooksAndThreadsChangeNoBit) {
    const Scratch scratch;
    std::mt19937 random(1955);
    for (const auto& [name, configuration] : model_cases()) {
        SCOPED_TRACE(name);
        Simulation unbroken = finish(configuration);
        unbroken.save(scratch / "unbroken");
        Simulation broken(configuration, {GetParam(), 3});
        for (int threads = 1; !broken.finished(); threads = threads % 3 + 1) {
            broken.advance(Simulation::kNever, 1 + static_cast<int>(random() % 9));
            static_cast<void>(broken.observe());
            broken.save(scratch / "broken");
            broken =
                Simulation(configuration, Checkpoint(scratch / "broken"), {GetParam(), threads});
        }
        expect_same_state(broken.snapshot(), unbroken.snapshot(), 0);
        broken.save(scratch / "broken");
        EXPECT_TRUE(bytes_of_file(scratch / "broken") == bytes_of_file(scratch / "unbroken"));
    }
}

TEST_P(EveryModel, ARunThatMovesFromTheCpuAgreesWithOneThatStays) {
    const Scratch scratch;
    for (const auto& [name, configuration] : model_cases()) {
        SCOPED_TRACE(name);
        Simulation stays(configuration, {"cpu", 1});
        stays.advance(Simulation::kNever, 2);
        stays.save(scratch / "state");
        Simulation moves(configuration, Checkpoint(scratch / "state"), {GetParam(), 2});
        stays.advance();
        moves.advance();
        const double tolerance = name.ends_with("mixed") ? 1e-4 : 1e-9;
        expect_same_state(moves.snapshot(), stays.snapshot(), tolerance);
        const NamedValues<double> observed = moves.observe();
        const double scale = 1 + std::abs(observed.get("total_energy"));
        for (const auto& [column, value] : stays.observe())
            EXPECT_NEAR(observed.get(column), value, tolerance * (scale + std::abs(value)))
                << column;
    }
}

TEST_P(EveryModel, AStopIsMetExactly) {
    for (const auto& [name, configuration] : model_cases()) {
        SCOPED_TRACE(name);
        Simulation simulation = start(configuration);
        simulation.advance(Simulation::kNever, 1);
        const double stop = 3.3 * simulation.progress().time;
        simulation.advance(stop);
        EXPECT_EQ(simulation.progress().time, stop);
        EXPECT_EQ(simulation.observe().front().name, "particles");
    }
}
ON_BOTH_DEVICES(EveryModel);

TEST(EveryPlan, ItsEstimateIsNearTheTruth) {
    const Settings none{{"time.max_steps", "0"}};
    for (const Configuration& configuration :
         {example("fpu_long", {{"bonds", "2e5"}}), example("fpu_equipartition"),
          example("heat_conduction", {{"masses", "[1, 2]"}}), example("hard_rods"),
          example("dashpot_blast", {{"layers.1.cells", "1e4"}}), example("quanta_sod"),
          example("quad_blast"), example("network"),
          example("lennard_jones", {{"lattice.cells", "[64, 64]"}}),
          example(
              "pasta_ulam",
              {{"lattice.cells", "[16, 500]"}, {"lattice.origin", "[0, -500]"}, {"points", "[]"}}),
          example("cluster"), example("billow"), example("trefoil")}) {
        SCOPED_TRACE(configuration.source());
        const MemoryEstimate memory =
            run::Preflight(configuration).plan().estimate(exec::DeviceKind::kCpu);
        Simulation simulation(with(configuration, none), {"cpu", 1});
        static_cast<void>(simulation.snapshot());
        EXPECT_NEAR(memory.particles / simulation.observe().get("particles"), 1, 0.01);
        EXPECT_NEAR(
            (memory.device + memory.readout) / static_cast<double>(simulation.peak_device_bytes()),
            1, 0.1);
    }
}

TEST(EveryPlan, WhatItSaysWouldFitDoes) {
    const auto fits = [](const MemoryEstimate& memory) { return memory.device < 5e4; };
    for (const char* name : {"fpu_long", "heat_conduction", "dashpot_blast", "quanta_sod",
                             "quad_blast", "network", "lennard_jones"}) {
        const std::string ways =
            run::Preflight(example(name)).plan().what_would_fit(exec::DeviceKind::kCpu, fits);
        const std::string key = ways.substr(0, ways.find('='));
        const std::string value = ways.substr(key.size() + 1, ways.find(", ") - key.size() - 1);
        EXPECT_TRUE(fits(
            run::Preflight(example(name, {{key, value}})).plan().estimate(exec::DeviceKind::kCpu)))
            << ways;
    }
}

TEST(EveryCounter, HasAMeaning) {
    for (const auto& [name, configuration] : model_cases()) {
        for (const auto& counter : Simulation(configuration, {"cpu", 1}).counters())
            EXPECT_FALSE(meaning_of_counter(counter.name).empty()) << counter.name;
    }
}

}  // namespace
}  // namespace ejecta::test
