#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <set>

#include "models/pic/input/pattern.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

using std::numbers::pi;

class Seeding : public OnDevice {
protected:
    static Configuration cylinder(const Settings& settings) {
        return with(example("sedov", {{"grid.cells", "[8, 5]"},
                                      {"grid.upper", "[2, 3]"},
                                      {"regions.1.sphere.radius", "0.7"},
                                      {"regions.1.particles_per_cell", "25"}}),
                    settings);
    }
};

TEST_P(Seeding, FillsACylinderWithItsMassAndTheGivenEnergy) {
    for (const char* scheme : {"apic", "classic"}) {
        for (const char* count : {"1", "7", "9"}) {
            const NamedValues<double> totals =
                start(cylinder({{"scheme", scheme},
                                {"particles.per_cell", count},
                                {"regions.0.specific_internal_energy", "0"}}))
                    .observe();
            EXPECT_NEAR(totals.get("mass"), pi * 2 * 2 * 3, 1e-13);
            EXPECT_NEAR(totals.get("internal_energy"), 0.5, 1e-15);
        }
    }
}

TEST_P(Seeding, EvaluatesExpressionsAtTheParticles) {
    const Snapshot snapshot = start(cylinder({{"regions", R"j([{"material": "gas", "where": "r < z",
        "density": "1 + r", "pressure": "exp(-z)", "velocity": ["r*z", "sin(r)"]}])j"}}))
                                  .snapshot();
    const Species& gas = snapshot.species.get("gas");
    ASSERT_GT(gas.ids.size(), 200);
    for (std::size_t n = 0; n < gas.ids.size(); ++n) {
        const auto value = [&](const char* record, const char* component = "") {
            return gas.records.get(record).values(component)[n];
        };
        const double r = value("position", "r");
        const double z = value("position", "z");
        EXPECT_LT(r, z);
        EXPECT_NEAR(value("density"), 1 + r, 1e-14);
        EXPECT_NEAR(value("pressure"), std::exp(-z), 1e-14);
        EXPECT_NEAR(value("velocity", "r"), r * z, 1e-14);
        EXPECT_NEAR(value("velocity", "z"), std::sin(r), 1e-14);
    }
}

TEST_P(Seeding, ALinearVelocityReachesTheMeshExactlyInsideTheGrid) {
    const Snapshot snapshot =
        start(example("vortices",
                      {{"grid.cells", "[5, 4]"}, {"regions.0.velocity", R"(["x + 2*y", 0])"}}))
            .snapshot(false);
    EXPECT_TRUE(snapshot.species.empty());
    // The first axis varies fastest: this is cell (2, 1), centred at (0.5, 0.375).
    EXPECT_NEAR(snapshot.mesh.value().records.get("velocity").values("x")[5 + 2], 1.25, 1e-14);
}

TEST_P(Seeding, LaterRegionsCoverEarlierOnesAndAnEmptyOneIsNoted) {
    Simulation simulation =
        start(example("sod", {{"grid.cells", "[10]"}, {"regions.1.box.upper", "[9]"}}));
    EXPECT_DOUBLE_EQ(simulation.observe().get("mass"), 1);
    ASSERT_EQ(simulation.warnings().size(), 1);
    EXPECT_MENTIONS(simulation.warnings()[0], "regions.0 holds no particle");
}

TEST_P(Seeding, ShapesHaveTheirVolumesAndCentres) {
    struct Solid {
        const char* key;
        const char* json;
        double volume;
        double mean_x;
    };
    for (const Solid& solid :
         {Solid{"ellipsoid", R"({"center": [0.55, 0.5, 0.5], "radii": [0.4, 0.3, 0.45]})",
                4 * pi / 3 * 0.054, 0.55},
          {"cylinder", R"({"from": [0.2, 0.4, 0.3], "to": [0.6, 0.6, 0.7], "radius": 0.25})",
           pi / 16 * 0.6, 0.4},
          {"half_space", R"({"point": [0.99, 0, 0], "normal": [2, 2, 2]})", std::pow(0.99, 3) / 6,
           0.99 / 4}}) {
        const NamedValues<double> totals =
            start(example("sedov_3d", {{"grid.cells", "[7, 8, 9]"},
                                       {"particles.per_cell", "29"},
                                       {"gravity", "[-1, 0, 0]"},
                                       {"regions", R"([{"material": "gas", "density": 1}])"},
                                       {std::string("regions.0.") + solid.key, solid.json}}))
                .observe();
        EXPECT_NEAR(totals.get("mass") / solid.volume, 1, 0.02) << solid.key;
        EXPECT_NEAR(totals.get("potential_energy") / totals.get("mass"), solid.mean_x, 0.005)
            << solid.key;
    }
}

TEST_P(Seeding, ParticlesComeFromAFileAsListed) {
    for (const char* scheme : {"apic", "classic"}) {
        const Snapshot snapshot =
            start(example("impact", {{"scheme", scheme},
                                     {"grid.cells", "[6, 9]"},
                                     {"regions", "null"},
                                     {"particles.file", "../tests/data/particles.csv"}}))
                .snapshot();
        EXPECT_EQ(snapshot.species.get("target").ids.size(), 2);
        const NamedValues<Record>& iron = snapshot.species.get("meteoroid").records;
        EXPECT_DOUBLE_EQ(iron.get("position").values("r").at(0), 0.011);
        EXPECT_DOUBLE_EQ(iron.get("position").values("z").at(0), 0.13);
        EXPECT_DOUBLE_EQ(iron.get("velocity").values("z").at(0), -2e4);
        EXPECT_DOUBLE_EQ(iron.get("mass").values().at(0), 0.03);
    }
}

TEST_P(Seeding, AShapeAcrossPeriodicSidesComesBackInOrIsWarnedOf) {
    const auto with_shape = [](const std::string& keys) {
        return start(
            parse(R"({"model": "pic", "grid": {"cells": [12, 12], "lower": [0, 0], "upper": [1, 1]},
                               "boundaries": {"x": "periodic", "y": "periodic"}, "time": {"end": 0},
                               "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4, "density": 1}}})",
                  {{"regions", R"([{"material": "gas", )" + keys + "}]"}}));
    };
    const std::string disc = R"("sphere": {"center": [0, 0.95], "radius": 0.2})";
    const std::string box = R"("box": {"lower": [0.9, -1], "upper": [1.2, 2]})";
    for (const auto& [keys, mass, warnings] :
         {std::tuple<std::string, double, std::size_t>{disc, pi * 0.04, 0},
          {R"("cylinder": {"from": [0.8, 0.1], "to": [1.1, -0.3], "radius": 0.1}, "wrap": true)",
           0.1, 0},
          {box, 0.1, 1},
          {box + R"(, "wrap": true)", 0.3, 0},
          {box + R"(, "wrap": false)", 0.1, 0}}) {
        Simulation simulation = with_shape(keys);
        EXPECT_NEAR(simulation.observe().get("mass"), mass, 1e-5) << keys;
        EXPECT_EQ(simulation.warnings().size(), warnings) << keys;
    }
}

/// Each region is laid several times over, which changes nothing but makes them many.
TEST_P(Seeding, ManyRegionsGiveTheParticlesOfAFew) {
    const auto pile = [](int copies) {
        std::mt19937 random(3);
        std::uniform_real_distribution<double> place(0, 1);
        std::string regions = R"([{"material": "gas", "where": "x + y < 0.6", "density": 0.5})";
        for (int disc = 0; disc < 12; ++disc) {
            const double x = place(random);
            const double y = place(random);
            for (int copy = 0; copy < copies; ++copy) {
                regions += fmt::format(
                    R"(, {{"material": "gas", "density": {}, "energy": {}, "sphere": {{"center": [{}, {}], "radius": {}}}}})",
                    1 + disc, copy + 1 == copies ? 1 : 0, x, y, 0.02 + 0.01 * disc);
            }
        }
        return start(parse(R"({"model": "pic", "boundaries": {"x": "periodic"}, "time": {"end": 0},
                               "grid": {"cells": [20, 10], "lower": [0, 0], "upper": [1, 0.5], "extend": {"upper": [1, 1], "ratio": 1.2}},
                               "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}})",
                           {{"regions", regions + "]"}}));
    };
    expect_same_state(pile(3).snapshot(), pile(1).snapshot(), 1e-12);
}

ON_BOTH_DEVICES(Seeding);

TEST(Pattern, SpreadsAnyCountEvenly) {
    for (const int dimension : {2, 3}) {
        for (Index count = 2; count <= 130; ++count) {
            const pic::Pattern pattern = pic::even_pattern(count, dimension);
            double nearest = 1;
            for (Index point = 1; point < count; ++point) {
                double distance = 0;
                for (int a = 0; a < dimension; ++a) {
                    const double along = (pattern.stratum(point, a) - pattern.stratum(0, a)) /
                                         static_cast<double>(pattern.strata);
                    distance += std::pow(along - std::round(along), 2);
                }
                nearest = std::min(nearest, std::sqrt(distance));
            }
            // As a share of the spacing of a square lattice.
            EXPECT_GT(nearest * std::pow(count, 1.0 / dimension), 0.5)
                << count << " in " << dimension;
            for (int a = 0; a < dimension; ++a) {
                std::multiset<Index> used;
                for (Index point = 0; point < count; ++point)
                    used.insert(pattern.stratum(point, a));
                for (Index s = 0; s < pattern.strata; ++s) {
                    ASSERT_EQ(used.count(s), count / pattern.strata);
                }
            }
        }
    }
}

}  // namespace
}  // namespace ejecta::test
