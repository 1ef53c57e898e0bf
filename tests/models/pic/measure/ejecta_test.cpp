#include <cmath>
#include <numeric>
#include <set>

#include "models/pic/measure/shapes.hpp"

namespace ejecta::test {
namespace {

class Ejecta : public OnDevice {};

/// They are too far apart to meet. One falls in, two rise, one skims out of the side, and one is
/// too slow.
Simulation thrown_by_hand(const std::string& device, const Settings& settings) {
    const Configuration space =
        shape_in(R"({"cells": [40, 30], "lower": [0, -10], "upper": [40, 20]})", "1",
                 {{"regions", "null"},
                  {"boundaries", R"({"x": "open", "y": "open"})"},
                  {"particles.splitting", "false"},
                  {"measure.ejecta", R"({"point": [10, 0], "normal": [0, 1], "height": 4})"},
                  {"time", R"({"end": 0.002})"}});
    return {with(space, settings),
            ParticleColumns({{"x", {3, 12, 20, 34, 27}},
                             {"y", {15, -1, 1, 1, -4}},
                             {"velocity_x", {0, 3000, 0, 8000, 0}},
                             {"velocity_y", {-9000, 4000, 12000, 600, 1000}},
                             {"mass", {10, 2, 3, 5, 7}},
                             {"material", {0, 0, 0, 0, 0}}}),
            {device, 2}};
}

TEST_P(Ejecta, ParticlesThrownByHandAreListedAsTheyCross) {
    for (const char* precision : {"double", "mixed"}) {
        Simulation simulation = thrown_by_hand(GetParam(), {{"precision", precision}});
        simulation.advance();
        const Results found = simulation.results();
        const auto column = [&](const char* name) { return listed(found, "ejecta", name); };
        ASSERT_EQ(column("mass"), std::vector<double>({3, 5, 2}));
        EXPECT_NEAR(column("time")[0], 3.0 / 12000, 1e-9);
        EXPECT_NEAR(column("time")[2], 5.0 / 4000, 1e-8);
        EXPECT_NEAR(column("x")[2], 15.75, 1e-4);
        EXPECT_NEAR(column("y")[2], 4, 1e-4);
        EXPECT_NEAR(column("speed")[2], 5000, 0.1);
        EXPECT_NEAR(column("angle")[2], std::atan(4.0 / 3) * 180 / kPi, 1e-3);
        EXPECT_NEAR(column("distance")[2], 2.75, 1e-4);
        EXPECT_NEAR(column("x")[1], 40, 1);

        const double brought = 10 * 9000 - 2 * 4000 - 3 * 12000 - 5 * 600 - 7 * 1000;
        EXPECT_EQ(value_of(found, "ejecta_mass"), 10);
        for (const char* name : {"beta", "beta_from_target"})
            EXPECT_NEAR(value_of(found, name), 1 + (8000 + 36000 + 3000) / brought, 1e-5) << name;
    }
}

TEST_P(Ejecta, BetaCountsOnlyWhatEscapes) {
    Simulation simulation = thrown_by_hand(GetParam(), {{"measure.ejecta.escape_speed", "9600"}});
    simulation.advance();
    for (const char* name : {"beta", "beta_from_target"})
        EXPECT_NEAR(value_of(simulation.results(), name), 1 + 3 * 7200.0 / 36000, 1e-9) << name;
}

TEST_P(Ejecta, MoreThanTheDevicesListHoldsAreEachListedOnceThoughTheySplit) {
    for (const char* scheme : {"apic", "classic"}) {
        const Configuration cloud = shape_in(
            R"({"cells": [40, 20], "lower": [0, 0], "upper": [40, 20]})", "abs(y - 6) < 1.5",
            {{"scheme", scheme},
             {"particles.per_cell", "81"},
             {"boundaries.y", "open"},
             {"regions.1",
              R"j({"material": "metal", "where": "abs(y - 6) < 1.5 && x < 2", "particles_per_cell": 1})j"},
             {"regions.0.velocity", R"j([0, "6000*y"])j"},
             {"regions.1.velocity", R"j([0, "6000*y"])j"},
             {"measure.ejecta", R"({"point": [0, 0], "normal": [0, 1], "height": 6.2})"},
             {"time", R"({"end": 1.1e-4})"}});
        Simulation simulation = start(cloud);
        const double mass = simulation.observe().get("mass");
        simulation.advance();
        const Results found = simulation.results();
        const std::vector<double>& ids = listed(found, "ejecta", "id");
        EXPECT_GT(ids.size(), 2 * 4096);
        EXPECT_EQ(std::set(ids.begin(), ids.end()).size(), ids.size());
        EXPECT_NEAR(value_of(found, "ejecta_mass") / mass, 1, 1e-12) << scheme;
        EXPECT_EQ(simulation.counters().get("splits") > 0, scheme == std::string("apic"));
    }
}

ON_BOTH_DEVICES(Ejecta);

TEST(EjectaOfAnImpact, TheTwoBetasAgreeAndThePeaksAreTheParticles) {
    Simulation simulation(example("crater", {{"grid.cells", "[28, 40]"}}), {"cpu", 2});
    simulation.advance();
    const Results found = simulation.results();
    EXPECT_GT(value_of(found, "beta"), 1.2);
    EXPECT_NEAR(value_of(found, "beta_from_target"), value_of(found, "beta"), 0.01);
    const std::vector<double>& mass = listed(found, "ejecta", "mass");
    EXPECT_NEAR(std::accumulate(mass.begin(), mass.end(), 0.0) / value_of(found, "ejecta_mass"), 1,
                1e-12);
    EXPECT_GE(value_of(found, "ejecta_mass"), simulation.observe().get("mass_out"));
    EXPECT_GT(std::ranges::max(listed(found, "ejecta", "peak_pressure")), 2e10);
}

}  // namespace
}  // namespace ejecta::test
