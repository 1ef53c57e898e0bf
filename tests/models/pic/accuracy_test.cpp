// The shipped examples at full size, against exact solutions and independent results.
#include <cmath>

#include "exact/measures.hpp"
#include "exact/riemann.hpp"
#include "exact/sedov.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

class FullSize : public OnDevice {
protected:
    static Mesh run_conserving(const Configuration& configuration, double tolerance = 1e-12) {
        Simulation simulation = start(configuration);
        EXPECT_LE(largest_energy_error(simulation, 50), tolerance);
        return simulation.snapshot(false).mesh.value();
    }

    static double sod_error(const Settings& settings, double energy_tolerance) {
        const exact::RiemannSolution exact({1, 0, 1}, {0.125, 0, 0.1}, 1.4, 1.4);
        const Mesh mesh = run_conserving(example("sod", settings), energy_tolerance);
        return exact::l1_error(exact::cells_of(mesh, "density"),
                               [&](double x) { return exact.at((x - 0.5) / 0.2).density; });
    }

    /// In radii of the meteoroid.
    static double shock_depth(const Mesh& mesh, const std::vector<double>& point_of_impact) {
        std::vector<double> down(point_of_impact.size());
        down.back() = -1;
        return exact::ray(mesh, "pressure", point_of_impact, down).front() / 0.01;
    }
};

TEST_P(FullSize, SodMatchesTheRiemannSolution) {
    for (const auto& [precision, drift] : {std::pair{"double", 1e-12}, {"mixed", 1e-6}}) {
        EXPECT_LE(sod_error({{"precision", precision}}, drift), 1.15e-3);
        EXPECT_LE(sod_error({{"precision", precision}, {"scheme", "classic"}}, drift), 5.5e-3);
    }
}

TEST_P(FullSize, SedovIsRoundAndOnTime) {
    const double radius = exact::SedovSolution(3, 1.4, 1, 1).shock_radius(0.5281);
    for (const auto& [settings, drift] :
         {std::pair{Settings{}, 1e-12},
          {Settings{{"precision", "mixed"}}, 1e-6},
          {Settings{{"grid.cells", "[56, 80]"}}, 1e-12},
          {Settings{{"regions.1.particles_per_cell", "null"}}, 1e-12}}) {
        const Mesh mesh = run_conserving(example("sedov", settings), drift);
        for (const std::vector<double>& direction : {std::vector{0.0, 1.0}, {1, 1}, {1, 0}}) {
            EXPECT_NEAR(exact::ray(mesh, "pressure", {0, 0}, direction).front() / radius, 1,
                        mesh.axes[0].cells == 64 ? 0.01 : 0.015);
        }
    }
}

TEST_P(FullSize, SedovOctantIsRoundAndOnTime) {
    const double radius = exact::SedovSolution(3, 1.4, 1, 1).shock_radius(0.5281);
    const Mesh mesh = run_conserving(example("sedov_3d", {{"grid.cells", "[24, 24, 24]"}}));
    for (const std::vector<double>& direction :
         {std::vector{0.0, 0.0, 1.0}, {1, 1, 0}, {1, 1, 1}}) {
        EXPECT_NEAR(exact::ray(mesh, "pressure", {0, 0, 0}, direction).front() / radius, 1, 0.03);
    }
}

/// The depths are those of a separate implementation of the same schemes.
TEST_P(FullSize, ImpactShockReachesTheReferenceDepth) {
    const std::vector<double> surface{0, 0.12};
    EXPECT_NEAR(shock_depth(run_conserving(example("impact")), surface) / 9.84, 1, 0.03);
    EXPECT_NEAR(
        shock_depth(run_conserving(example("impact", {{"precision", "mixed"}}), 1e-6), surface) /
            9.84,
        1, 0.03);
    const Mesh classic =
        run_conserving(example("impact", {{"scheme", "classic"}, {"particles.per_cell", "16"}}));
    EXPECT_NEAR(shock_depth(classic, surface) / 9.71, 1, 0.03);
}

TEST_P(FullSize, ImpactInThreeDimensionsMatchesTheAxisymmetricOne) {
    const Mesh quarter = run_conserving(example("impact_3d", {{"grid.cells", "[24, 24, 36]"}}));
    const Mesh rings = run_conserving(example("impact", {{"grid.cells", "[24, 36]"}}));
    EXPECT_NEAR(shock_depth(quarter, {0, 0, 0.12}) / shock_depth(rings, {0, 0.12}), 1, 0.03);
}

TEST_P(FullSize, AirBesideMetalCostsLittleMoreThanVacuum) {
    const Configuration vacuum =
        example("shield", {{"grid.cells", "[64, 112]"}, {"particles", R"({"per_cell": 4})"}});
    const Configuration air =
        with(vacuum, {{"materials.air", R"({"eos": "ideal_gas", "gamma": 1.4})"},
                      {"regions.3", R"j({"material": "air", "density": 1.2, "pressure": 1e5,
                           "where": "z > -0.016 && abs(z + 0.0005) > 0.0005 && r^2 + (z - 0.001)^2 > 1e-6"})j"}});
    Simulation in_air = start(air);
    EXPECT_LE(largest_energy_error(in_air, 50), 1e-12);
    EXPECT_GT(in_air.counters().get("heat_sharings"), 0);
    EXPECT_LT(in_air.progress().step, 2 * finish(vacuum).progress().step);
}

TEST_P(FullSize, SplittingAndMergingFavourNoAxis) {
    constexpr std::size_t kSide = 48;
    Simulation corner = finish(parse(R"({
        "model": "pic", "grid": {"cells": [48, 48], "lower": [0, 0], "upper": [1, 1]},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}}, "time": {"end": 0.1},
        "regions": [{"material": "gas", "box": {"lower": [0.25, 0.25], "upper": [0.75, 0.75]},
                     "density": 1.4, "pressure": 1, "velocity": [-14.14, -14.14]}]})"));
    EXPECT_GT(corner.counters().get("merges"), 1000);
    EXPECT_GT(corner.counters().get("splits_put_off"), 1000);
    const std::vector<double> density =
        corner.snapshot(false).mesh.value().records.get("bulk_density").values();
    const double peak = *std::max_element(density.begin(), density.end());
    for (std::size_t n = 0; n < density.size(); ++n)
        ASSERT_NEAR(density[n], density[n % kSide * kSide + n / kSide], 0.005 * peak);
}

/// The gas ends with many times the energy that anything began with, and must keep it.
TEST_P(FullSize, GasSqueezedByMetalStaysOnItsAdiabat) {
    Simulation press = finish(parse(R"({
        "model": "pic", "grid": {"cells": [400], "lower": [0], "upper": [1]},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.6666666666666667}, "slab": "iron"},
        "regions": [{"material": "gas", "where": "x < 0.8", "density": 1, "pressure": 1e6},
                    {"material": "slab", "where": "x > 0.8", "velocity": [-100]}],
        "time": {"end": 0.0073}})"));
    const Mesh mesh = press.snapshot(false).mesh.value();
    const double density = exact::cells_of(mesh, "density").between(0, 0.04).mean();
    EXPECT_GT(density, 6);
    EXPECT_NEAR(
        exact::cells_of(mesh, "pressure").between(0, 0.04).mean() / std::pow(density, 5.0 / 3), 1e6,
        2e4);
    EXPECT_EQ(press.counters().get("heat_sharings"), 0);
}

ON_BOTH_DEVICES(FullSize);

}  // namespace
}  // namespace ejecta::test
