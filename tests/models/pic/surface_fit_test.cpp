// A body must be the same body at any count of particles, wherever the cells fall.
#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "support.hpp"

namespace ejecta::test {
namespace {

using std::numbers::pi;

/// Cells of unit side, 4 to an axis.
Configuration small_grid(int dimension, const Settings& settings) {
    const auto all = [&](int value) {
        return fmt::format("[{}]", fmt::join(std::vector(dimension, value), ", "));
    };
    return with(parse(R"({"model": "pic", "time": {"max_steps": 5},
        "materials": {"a": {"eos": "ideal_gas", "gamma": 1.4, "density": 1},
                      "b": {"eos": "ideal_gas", "gamma": 2, "density": 1}}})",
                      {{"grid.cells", all(4)}, {"grid.lower", all(0)}, {"grid.upper", all(4)}}),
                settings);
}

double mass_of(const Snapshot& snapshot, const char* material) {
    const std::vector<double>& masses = snapshot.species.get(material).records.get("mass").values();
    return std::accumulate(masses.begin(), masses.end(), 0.0);
}

struct Body {
    std::string shape;
    double volume;
};

/// Each is a cell thick.
std::vector<Body> random_bodies(int dimension, std::mt19937& generator) {
    std::vector<double> centre(dimension);
    std::vector<double> axis(dimension);
    for (double& x : centre) x = std::uniform_real_distribution(1.5, 2.5)(generator);
    for (double& x : axis) x = std::normal_distribution()(generator);
    const double size = std::sqrt(std::inner_product(axis.begin(), axis.end(), axis.begin(), 0.0));
    const auto point = [&](double along_axis, double along_each) {
        std::vector<double> at = centre;
        for (int a = 0; a < dimension; ++a) at[a] += along_axis * axis[a] / size + along_each;
        return fmt::format("[{}]", fmt::join(at, ", "));
    };
    std::string distance = "0";
    for (int a = 0; a < dimension; ++a)
        distance += fmt::format(" + ({} - {})^2", "xyz"[a], centre[a]);
    const double ball = std::array{1.0, pi / 4, pi / 6}[dimension - 1];
    return {
        {fmt::format(R"("box": {{"lower": {}, "upper": {}}})", point(0, -0.5), point(0, 0.5)), 1},
        {fmt::format(R"("sphere": {{"center": {}, "radius": 0.5}})", point(0, 0)), ball},
        {fmt::format(R"j("where": "sqrt(0.25 - ({})) > 0")j", distance), ball},
        {fmt::format(R"("cylinder": {{"from": {}, "to": {}, "radius": 0.5}})", point(-0.5, 0),
                     point(0.5, 0)),
         dimension == 3 ? pi / 4 : 1}};
}

TEST(SurfaceFit, ABodyACellThickHasItsTotalsAtAnyCountAndOffset) {
    std::mt19937 generator(2628);
    for (int trial = 0; trial < 90; ++trial) {
        const int dimension = 1 + trial % 3;
        const int count = std::array{1, 2, 3, 4, 7, 8, 9, 16, 27, 30}[trial / 3 % 10];
        for (const auto& [shape, volume] : random_bodies(dimension, generator)) {
            const std::string velocity = std::array{"[3]", "[3, 0]", "[3, 0, 0]"}[dimension - 1];
            const Configuration body = small_grid(
                dimension,
                {{"particles.per_cell", std::to_string(count)},
                 {"scheme", trial % 4 == 0 ? "classic" : "apic"},
                 {"regions",
                  fmt::format(R"([{{"material": "a", "pressure": 2, "velocity": {}, {}}}])",
                              velocity, shape)}});
            const NamedValues<double> totals = Simulation(body, {"cpu", 1}).observe();
            EXPECT_NEAR(totals.get("mass") / volume, 1, 3e-3) << count << ", " << shape;
            EXPECT_NEAR(totals.get("momentum_x") / (3 * volume), 1, 3e-3);
            EXPECT_NEAR(totals.get("total_energy") / (9.5 * volume), 1, 3e-3);
        }
    }
}

class FittedSurfaces : public OnDevice {};

TEST_P(FittedSurfaces, OverlappingRegionsShareOutTheRings) {
    for (const char* scheme : {"apic", "classic"}) {
        for (const char* count : {"1", "5"}) {
            const Snapshot seeded =
                start(
                    small_grid(
                        2,
                        {{"grid.geometry", "axisymmetric"},
                         {"scheme", scheme},
                         {"particles.per_cell", count},
                         {"regions",
                          R"([{"material": "a", "half_space": {"point": [0, 1.93], "normal": [0, 1]}},
                                    {"material": "b", "ellipsoid": {"center": [0, 1.93], "radii": [1.3, 0.7]}}])"}}))
                    .snapshot();
            const double ellipsoid = 4 * pi / 3 * 1.3 * 1.3 * 0.7;
            EXPECT_NEAR(mass_of(seeded, "b") / ellipsoid, 1, 1e-4);
            EXPECT_NEAR(mass_of(seeded, "a"), pi * 16 * 1.93 - ellipsoid / 2, 1e-3);
        }
    }
}

TEST_P(FittedSurfaces, ManyLayersInOneCellKeepTheirMasses) {
    std::string regions;
    for (int n = 0; n < 20; ++n) {
        regions += fmt::format(R"({}{{"material": "{}", "where": "x > {}"}})", n == 0 ? "" : ", ",
                               "ab"[n % 2], 1.02 + 0.045 * n);
    }
    const Snapshot seeded = start(small_grid(1, {{"regions", "[" + regions + "]"}})).snapshot();
    EXPECT_NEAR(mass_of(seeded, "a"), 0.45, 1e-9);
    EXPECT_NEAR(mass_of(seeded, "b"), 4 - 1.02 - 0.45, 1e-9);
}

TEST_P(FittedSurfaces, AFormulaIsReadInsideItsRegion) {
    // The centroid of a ring is in its hole.
    const Configuration ring = small_grid(
        2, {{"particles.per_cell", "1"},
            {"regions",
             R"j([{"material": "a", "where": "abs(sqrt((x - 1.5)^2 + (y - 1.5)^2) - 0.3) < 0.1",
                         "pressure": "sqrt((x - 1.5)^2 + (y - 1.5)^2 - 0.04)"}])j"}});
    EXPECT_NEAR(start(ring).observe().get("mass"), pi * 0.12, 1e-3);
}

TEST_P(FittedSurfaces, AFaceAlongTheBoxesAndTheMemosSchemeMakeNoPieces) {
    const auto particles = [](const char* scheme, const char* where) {
        return start(small_grid(2, {{"scheme", scheme},
                                    {"particles.per_cell", "9"},
                                    {"regions", R"([{"material": "a"}])"},
                                    {"regions.0.where", where}}))
            .observe();
    };
    EXPECT_EQ(particles("apic", "x < 0.1*10 + 1/3").get("particles"), 4 * 12);
    EXPECT_EQ(particles("apic", "x < 1.4").get("particles"), 5 * 12);
    EXPECT_NEAR(particles("rm2628", "x < 1.4").get("mass"), 4 * 12 / 9.0, 1e-14);
}

TEST_P(FittedSurfaces, SliversLeaveMatterAtRestAndTheStepAsItWas) {
    const auto layers = [](const char* where) {
        return finish(small_grid(
            2, {{"materials.a", "aluminium"},
                {"particles.per_cell", "4"},
                {"regions",
                 R"([{"material": "b", "pressure": 1e5}, {"material": "a", "pressure": 1e5}])"},
                {"regions.1.where", where}}));
    };
    const double time = layers("y < 2").progress().time;
    for (const char* where : {"y < 2.00001", "y < 1.9999", "y < 2 + 1e-4*(x - 2)"}) {
        Simulation cut = layers(where);
        EXPECT_NEAR(cut.progress().time / time, 1, 1e-9) << where;
        EXPECT_LT(cut.observe().get("kinetic_energy"), 1e-14) << where;
    }
}

TEST_P(FittedSurfaces, AFreeSurfaceHasNoLightParticlesAndKeepsItsCentroid) {
    for (const char* scheme : {"apic", "classic"}) {
        for (const double height : {2.00001, 2.01, 2.504}) {
            Simulation slab = start(small_grid(
                2,
                {{"scheme", scheme},
                 {"particles.per_cell", "4"},
                 {"gravity", "[0, -1]"},
                 {"regions", fmt::format(R"([{{"material": "a", "where": "y < {}"}}])", height)}}));
            EXPECT_NEAR(slab.observe().get("mass"), 4 * height, 1e-12);
            EXPECT_NEAR(slab.observe().get("potential_energy"), 2 * height * height, 1e-12);
            const Snapshot seeded = slab.snapshot();
            for (const double mass : seeded.species.get("a").records.get("mass").values())
                EXPECT_GE(mass, 0.25);
        }
    }
}

ON_BOTH_DEVICES(FittedSurfaces);

}  // namespace
}  // namespace ejecta::test
