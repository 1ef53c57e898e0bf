#include <cmath>

#include "models/pic/measure/shapes.hpp"

namespace ejecta::test {
namespace {

constexpr const char* kCraterRings =
    R"({"geometry": "axisymmetric", "cells": [24, 26], "lower": [0, -18], "upper": [24, 8]})";
constexpr const char* kLevel = R"({"point": [0, 0], "normal": [0, 1]})";
constexpr const char* kBowl = "z < 0 && (r/10.3)^2 + (z/7.6)^2 > 1";
constexpr double kThirdOfACell = 1.0 / 3;

class Craters : public OnDevice {
protected:
    static Results of_rings(const std::string& where, const Settings& settings = {}) {
        return start(with(shape_in(kCraterRings, where, {{"measure.crater", kLevel}}), settings))
            .results();
    }

    static void expect_bowl(const Results& found, double radius, double depth, double volume) {
        EXPECT_NEAR(value_of(found, "crater_radius"), radius, kThirdOfACell);
        EXPECT_NEAR(value_of(found, "crater_depth"), depth, kThirdOfACell);
        EXPECT_NEAR(value_of(found, "crater_volume") / volume, 1, 0.03);
    }
    static void expect_the_bowl(const Results& found) {
        expect_bowl(found, 10.3, 7.6, 2 * kPi / 3 * 10.3 * 10.3 * 7.6);
    }
};

TEST_P(Craters, ACarvedBowlInEverySchemeAndPrecisionAndOnAGradedGrid) {
    for (const Settings& settings : std::vector<Settings>{
             {},
             {{"precision", "mixed"}, {"particles.per_cell", "7"}},
             {{"scheme", "classic"}},
             {{"grid",
               R"({"geometry": "axisymmetric", "cells": [12, 12], "lower": [0, -4], "upper": [6, 2],
                           "extend": {"lower": [0, -20], "upper": [20, 2], "ratio": 1.08}})"}}}) {
        const Results found = of_rings(kBowl, settings);
        expect_the_bowl(found);
        const auto& r = listed(found, "crater", "r");
        const auto& z = listed(found, "crater", "z");
        ASSERT_GT(r.size(), 9);
        for (std::size_t n = 0; n < r.size(); ++n)
            EXPECT_NEAR(std::hypot(r[n] / 10.3, z[n] / 7.6), 1, kThirdOfACell / 7.6);
    }
}

TEST_P(Craters, ASlopingWallIsFollowedUpToTheSurface) {
    const Results cone = of_rings("z < 0 && z < r - 11.4");
    EXPECT_NEAR(value_of(cone, "crater_radius"), 11.4, kThirdOfACell);
    EXPECT_NEAR(value_of(cone, "crater_volume") / (kPi / 3 * std::pow(11.4, 3)), 1, 0.03);
}

TEST_P(Craters, SprayALumpACurledLipAndAPoreDoNotFoolIt) {
    const std::string lip =
        "(z >= 0 && z < 5 && abs(r - 11.8) < 1.5) || (z > 3 && z < 5 && r > 5 && r < 12) || (z > "
        "-2 && z < 4 && abs(r - 6) < 1)";
    const std::string cluttered =
        "(" + std::string(kBowl) + " && r^2 + (z + 13)^2 > 6) || r^2 + (z + 3)^2 < 4 || " + lip;
    expect_the_bowl(of_rings(cluttered));
    expect_the_bowl(of_rings(
        kBowl,
        {{"regions",
          std::string(
              R"([{"material": "metal", "density": 400}, {"material": "metal", "where": ")") +
              cluttered + "\"}]"}}));
}

TEST_P(Craters, AirAndMatterThatIsLeftOutAreEmptySpace) {
    const std::string regions =
        std::string(R"([{"material": "other"}, {"material": "metal", "where": ")") + kBowl + "\"}]";
    expect_the_bowl(of_rings(kBowl, {{"materials.other", "air"}, {"regions", regions}}));
    const Settings filled{{"materials.other", "iron"}, {"regions", regions}};
    EXPECT_EQ(value_of(of_rings(kBowl, filled), "crater_volume"), 0);
    expect_the_bowl(
        of_rings(kBowl, {filled[0], filled[1], {"measure.crater.materials", R"(["metal"])"}}));
}

TEST_P(Craters, ATiltedTrenchIsFoundFarFromThePoint) {
    const char* grid = R"({"cells": [44, 40], "lower": [-22, -22], "upper": [22, 18]})";
    const Results found =
        start(shape_in(grid, "0.6*x + 0.8*y < 0 && (x - 4)^2 + (y + 3)^2 > 8.2^2",
                       {{"measure.crater", R"({"point": [-12, 9], "normal": [3, 4]})"}}))
            .results();
    expect_bowl(found, 8.2, 8.2, kPi / 2 * 8.2 * 8.2);
    EXPECT_EQ(found.values.get("crater_volume").unit, "m²");
}

TEST_P(Craters, AnOvalOneInAHalfSpaceCountsItsMirrorImage) {
    const char* grid = R"({"cells": [22, 9, 10], "lower": [-9, 0, -8], "upper": [13, 9, 2]})";
    const Results found =
        start(shape_in(grid, "z < 0 && ((x - 2)/8.4)^2 + (y/6.2)^2 + (z/5.3)^2 > 1",
                       {{"particles.per_cell", "8"},
                        {"measure.crater", R"({"point": [0, 0, 0], "normal": [0, 0, 1]})"}}))
            .results();
    expect_bowl(found, std::sqrt(8.4 * 6.2), 5.3, 2 * kPi / 3 * 8.4 * 6.2 * 5.3);
    EXPECT_NEAR(value_of(found, "crater_length"), 2 * 8.4, 2 * kThirdOfACell);
    EXPECT_NEAR(value_of(found, "crater_width"), 2 * 6.2, 2 * kThirdOfACell);
}

TEST_P(Craters, AWholeTargetHasNoneAndAPiercedOneHasNoSize) {
    for (const char* whole : {"z < 0", "z < 0 && z > -9 && r < 14"})
        EXPECT_EQ(value_of(of_rings(whole), "crater_radius"), 0) << whole;
    const Results pierced = of_rings("z < 0 && z > -9 && r > 5");
    EXPECT_TRUE(std::isnan(value_of(pierced, "crater_depth")));
    EXPECT_MENTIONS(pierced.warnings.at(0), "measure.hole");
}

ON_BOTH_DEVICES(Craters);

class Holes : public OnDevice {
protected:
    static double in_rings(const std::string& where, const char* surface = kLevel) {
        return value_of(start(shape_in(kCraterRings, where, {{"measure.hole", surface}})).results(),
                        "hole_diameter");
    }
};

TEST_P(Holes, ADrilledPlateIsSeenThroughItsDebris) {
    const std::string plate = "z < 0 && z > -3 && r > 6.3 && r < 20";
    EXPECT_NEAR(in_rings(plate), 12.6, kThirdOfACell);
    const std::string shield = "(" + plate + ") || r^2 + (z + 7)^2 < 6 || abs(z + 14) < 1.5";
    EXPECT_NEAR(in_rings(shield), 12.6, kThirdOfACell);
    EXPECT_EQ(in_rings(shield, R"({"point": [0, -12.5], "normal": [0, 1]})"), 0);
    EXPECT_TRUE(std::isnan(in_rings(plate, R"({"point": [0, -9], "normal": [0, 1]})")));
}

TEST_P(Holes, ABulgeOrAPlugIsNoHole) {
    EXPECT_EQ(in_rings("abs(z + 1.5 + 9*exp(-r^2/50)) < 1.5"), 0);
    EXPECT_EQ(in_rings("(z < 0 && z > -3 && r > 5) || (r < 5.2 && z < -1 && z > -9)"), 0);
}

TEST_P(Holes, TheLargestInATiltedSheetOrAQuarterOfOne) {
    const auto in_box = [](const char* grid, const char* where, const char* surface) {
        return value_of(
            start(shape_in(grid, where, {{"particles.per_cell", "8"}, {"measure.hole", surface}}))
                .results(),
            "hole_diameter");
    };
    EXPECT_NEAR(in_box(R"({"cells": [16, 10, 6], "lower": [0, 0, -4], "upper": [16, 10, 2]})",
                       "z < 0 && z > -2.5 && x^2 + y^2 > 5.6^2 && (x - 11)^2 + (y - 5)^2 > 4",
                       R"({"point": [0, 0, 0], "normal": [0, 0, 1]})"),
                11.2, kThirdOfACell);
    EXPECT_NEAR(in_box(R"({"cells": [20, 9, 18], "lower": [-10, 0, -10], "upper": [10, 9, 8]})",
                       "abs(0.6*x + 0.8*z + 1.25) < 1.25 && (0.8*x - 0.6*z)^2 + y^2 > 5.6^2",
                       R"({"point": [0, 0, 0], "normal": [3, 0, 4]})"),
                11.2, kThirdOfACell);
}

ON_BOTH_DEVICES(Holes);

}  // namespace
}  // namespace ejecta::test
