#include "run/preflight.hpp"
#include "run/stop.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

class Capacity : public OnDevice {
protected:
    static exec::DeviceKind kind() {
        return GetParam() == "cpu" ? exec::DeviceKind::kCpu : exec::DeviceKind::kCuda;
    }
};

TEST_P(Capacity, TheSolversMemoryIsForetoldWithinFivePercent) {
    const NamedValues<Settings> sizes{
        {"sod", {{"grid.cells", "[3000]"}}},
        {"impact", {{"grid.cells", "[64, 96]"}, {"particles.per_cell", "2"}}},
        {"rayleigh_taylor", {{"grid.cells", "[24, 72]"}}},
        {"impact_3d", {{"grid.cells", "[14, 14, 20]"}, {"particles.per_cell", "3"}}}};
    for (const auto& [name, size] : sizes) {
        for (const Settings& variant :
             {Settings{}, Settings{{"scheme", "classic"}, {"precision", "mixed"}},
              Settings{{"scheme", "classic"},
                       {"output.particle_fields", R"(["peak_pressure", "initial_position"])"}}}) {
            const Configuration configuration =
                with(example(name, size), variant).set("time", R"({"max_steps": 1})");
            Simulation simulation = finish(configuration);
            static_cast<void>(simulation.snapshot());
            const MemoryEstimate memory =
                run::Preflight(configuration).plan().validate(kind(), 1).memory;
            EXPECT_NEAR((memory.device + memory.readout) /
                            static_cast<double>(simulation.peak_device_bytes()),
                        1, 0.05)
                << name << variant.size();
        }
    }
}

TEST_P(Capacity, GrowthStaysUnderItsBound) {
    for (const char* name : {"stretching", "grid change, apic", "grid change, classic"}) {
        const Configuration configuration =
            with(all_cases().get(name), {{"particles.per_cell", "16"}});
        const MemoryEstimate memory =
            run::Preflight(configuration).plan().validate(kind(), 1).memory;
        const auto peak = static_cast<double>(finish(configuration).peak_device_bytes());
        EXPECT_LT(peak, memory.most_device) << name;
    }
}

ON_BOTH_DEVICES(Capacity);

TEST(Validation, CountsTheParticlesThatSeedingMakes) {
    for (const auto& [name, configuration] : all_cases()) {
        const run::Preflight preflight(configuration);
        const double seeded = Simulation(configuration, {"cpu", 1}).observe().get("particles");
        EXPECT_EQ(preflight.plan().validate(exec::DeviceKind::kCpu, 2).memory.particles, seeded)
            << name;
        EXPECT_NEAR(preflight.plan().estimate(exec::DeviceKind::kCpu).particles / seeded, 1, 0.1)
            << name;
    }
}

TEST(Validation, RefusesWhatSeedingRefusesInTheSameWords) {
    for (const Settings& fault :
         std::vector<Settings>{{{"regions.0.density", "1/(z - 0.05)"}},
                               {{"regions.1.velocity.0", "sqrt(r - 0.005)"}},
                               {{"probes.p.follow", "[0.1, 0.13]"}},
                               {{"boundaries.z", R"(["inflow", "open"])"}}}) {
        const Configuration bad = with(example("impact", {{"grid.cells", "[24, 36]"}}), fault);
        const std::string expected = message_of([&] { Simulation(bad, {"cpu", 1}); });
        EXPECT_MENTIONS(expected, fault[0].first.substr(0, 10));
        EXPECT_EQ(
            message_of([&] {
                static_cast<void>(run::Preflight(bad).plan().validate(exec::DeviceKind::kCpu, 1));
            }),
            expected);
    }
}

TEST(Durations, AreReadInEveryUsualForm) {
    for (const auto& [text, seconds] : NamedValues<double>{{"90", 90},
                                                           {"0.5s", 0.5},
                                                           {"45m", 2700},
                                                           {"45 min", 2700},
                                                           {"2H", 7200},
                                                           {"1h30m", 5400},
                                                           {"1.5d", 129600},
                                                           {"02:00:30", 7230},
                                                           {"1-12:00:00", 129600},
                                                           {"1e-3s", 0.001}}) {
        EXPECT_EQ(run::parse_duration(text, "--max-wall"), seconds) << text;
    }
    for (const char* text : {"", "0", "-1h", "h", "1:30", "2 weeks", "inf", "nan", "1,5h"}) {
        EXPECT_MENTIONS(
            message_of([&] { static_cast<void>(run::parse_duration(text, "--max-wall")); }),
            "write it as 90s");
    }
}

}  // namespace
}  // namespace ejecta::test
