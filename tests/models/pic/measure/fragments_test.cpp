#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

#include "models/pic/measure/shapes.hpp"

namespace ejecta::test {
namespace {

class Fragments : public OnDevice {};

TEST_P(Fragments, SeparateBodiesHaveTheirMassPlaceVelocityAndMaterial) {
    const Configuration bodies = parse(R"({
        "model": "pic", "grid": {"cells": [14, 8, 8], "lower": [0, 0, 0], "upper": [14, 8, 8]},
        "boundaries": {"x": "periodic"}, "materials": {"light": "aluminium", "heavy": "lead", "air": "air"},
        "regions": [{"material": "air"},
                    {"material": "light", "box": {"lower": [3, 1, 1], "upper": [7, 4, 3]}, "velocity": [10, 20, 30]},
                    {"material": "heavy", "box": {"lower": [7, 1, 1], "upper": [9, 4, 3]}, "velocity": [10, 20, 30]},
                    {"material": "light", "box": {"lower": [3, 1, 4], "upper": [5, 3, 6]}, "velocity": [0, -5, 0]},
                    {"material": "light", "where": "(x > 13 || x < 2) && y > 5 && z > 6"},
                    {"material": "light", "box": {"lower": [9, 5, 5], "upper": [11, 7, 7]}, "density": 900}],
        "measure": {"fragments": true}, "time": {"max_steps": 1}})");
    for (const char* precision : {"double", "mixed"}) {
        const Results found = start(with(bodies, {{"precision", precision}})).results();
        const auto expect_column = [&](const char* name, const std::vector<double>& wanted) {
            const std::vector<double>& values = listed(found, "fragments", name);
            ASSERT_EQ(values.size(), wanted.size());
            for (std::size_t n = 0; n < values.size(); ++n)
                EXPECT_NEAR(values[n], wanted[n], 1e-6 * (1 + wanted[n])) << name << n;
        };
        const double joined = 24 * kMetalDensity + 12 * 11350;
        expect_column("mass", {joined, 18 * kMetalDensity, 8 * kMetalDensity});
        expect_column("x", {(24 * kMetalDensity * 5 + 12 * 11350 * 8) / joined, 0.5, 4});
        expect_column("z", {2, 7, 5});
        expect_column("velocity_z", {30, 0, 0});
        expect_column("diameter",
                      {std::cbrt(36 * 6 / kPi), std::cbrt(18 * 6 / kPi), std::cbrt(8 * 6 / kPi)});
        EXPECT_EQ(found.listings.get("fragments").materials,
                  std::vector<std::string>({"heavy", "light", "light"}));
        EXPECT_NEAR(value_of(found, "largest_fragment_mass"), joined, 1);
        EXPECT_NEAR(value_of(found, "mass_in_dust"), 8 * 900, 0.01);
    }
}

TEST_P(Fragments, FailedMatterPartsThemUnlessItIsKept) {
    const char* line = R"({"cells": [30], "lower": [0], "upper": [30]})";
    const Settings molten_middle{
        {"materials.metal", "al_6061_t6"},
        {"regions.1", R"({"material": "metal", "where": "abs(x - 12) < 2", "temperature": 1500})"},
        {"measure.fragments", "true"},
        {"time.max_steps", "1"}};
    const Configuration bar = shape_in(line, "abs(x - 15) < 10", molten_middle);
    EXPECT_EQ(value_of(finish(bar).results(), "fragment_count"), 2);
    EXPECT_EQ(value_of(finish(with(bar, {{"measure.fragments", R"({"max_damage": 2})"}})).results(),
                       "fragment_count"),
              1);
}

// One particle to a cell at most, in the middle of a slice, so that plain friends of friends is the
// oracle.
TEST_P(Fragments, ScatteredParticlesGroupAsEveryPairSays) {
    std::mt19937 random(2628);
    NamedValues<std::vector<double>> columns{{"x", {}}, {"y", {}}, {"mass", {}}, {"material", {}}};
    for (int cell = 0; cell < 40 * 30; ++cell) {
        if (random() % 4 == 0) continue;
        const int row = cell / 40;
        const std::array values{cell % 40 + static_cast<double>(random() % 10) / 10 + 0.05,
                                row + static_cast<double>(random() % 10) / 10 + 0.05,
                                1.0 + static_cast<double>(random() % 1000), 0.0};
        for (std::size_t k = 0; k < values.size(); ++k) columns[k].value.push_back(values.at(k));
    }
    const auto& [x, y, mass] = std::tie(columns[0].value, columns[1].value, columns[2].value);
    std::vector<std::size_t> group(x.size());
    std::iota(group.begin(), group.end(), 0);
    const auto gap = [](double one, double other) {
        return std::max(std::round(10 * std::abs(one - other)) - 1, 0.0);
    };
    for (std::size_t one = 0; one < x.size(); ++one) {
        for (std::size_t other = 0; other < one; ++other) {
            if (std::hypot(gap(x[one], x[other]), gap(y[one], y[other])) < 10 - 1e-9)
                std::replace(group.begin(), group.end(), std::size_t{group[other]},
                             std::size_t{group[one]});
        }
    }
    std::map<std::size_t, double> masses;
    for (std::size_t n = 0; n < x.size(); ++n) masses[group[n]] += mass[n];
    std::vector<double> wanted;
    wanted.reserve(masses.size());
    for (const auto& entry : masses) wanted.push_back(entry.second);
    std::ranges::sort(wanted, std::greater{});

    const Configuration empty =
        shape_in(R"({"cells": [40, 30], "lower": [0, 0], "upper": [40, 30]})", "1",
                 {{"regions", "null"}, {"measure.fragments", "true"}});
    EXPECT_GT(wanted.size(), 100);
    EXPECT_EQ(listed(Simulation(empty, ParticleColumns(columns), {GetParam(), 2}).results(),
                     "fragments", "mass"),
              wanted);
}

ON_BOTH_DEVICES(Fragments);

}  // namespace
}  // namespace ejecta::test
