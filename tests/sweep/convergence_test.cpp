#include "sweep/convergence.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace ejecta::test {
namespace {

using sweep::Convergence;

Convergence of_values(const std::vector<double>& values) {
    std::vector<sweep::Resolved> points;
    points.reserve(values.size());
    for (const double value : values) points.push_back({std::pow(0.5, points.size()), value});
    return sweep::convergence_of(points).value();
}

TEST(Convergence, APowerLawGivesItsOrderAndItsLimitAtAnySpacings) {
    for (const double order : {0.5, 1.0, 2.0, 3.0}) {
        std::vector<sweep::Resolved> points;
        for (const double spacing : {0.11, 0.7, 0.3, 0.2})
            points.push_back({spacing, 5 - 3 * std::pow(spacing, order)});
        const Convergence found = sweep::convergence_of(points).value();
        EXPECT_EQ(found.verdict, Convergence::Verdict::kConverges);
        EXPECT_NEAR(found.order, order, 1e-9);
        EXPECT_NEAR(found.value, 5, 1e-9);
        EXPECT_GT(found.uncertainty, 5 - points[0].value);
    }
}

TEST(Convergence, PointsThatDriftOrWaverDoNotConverge) {
    for (const auto& values :
         {std::vector{1.0, 2.0, 3.0}, {1.0, 1.1, 1.5}, {1.0, 2.0, 1.8}, {1.0, 1.0, 2.0}})
        EXPECT_EQ(of_values(values).verdict, Convergence::Verdict::kDoesNot);
    EXPECT_EQ(of_values({2, 2 + 1e-12, 2}).verdict, Convergence::Verdict::kConstant);
    EXPECT_EQ(of_values({0, 0, 0}).verdict, Convergence::Verdict::kConstant);
    EXPECT_FALSE(sweep::convergence_of({{1, 1}, {2, 2}}));
    EXPECT_FALSE(sweep::convergence_of({{1, 1}, {2, 2}, {4, std::nan("")}}));
}

TEST(Convergence, TwoPointsThatAgreeByLuckGiveNoFalsePrecision) {
    EXPECT_GT(of_values({1, 2, 2.0001}).uncertainty, 0.1);
}

TEST(Convergence, OnlySomeKeysRefine) {
    EXPECT_DOUBLE_EQ(sweep::spacing_of("particles.per_cell", "27", 3).value(), 1.0 / 3);
    EXPECT_DOUBLE_EQ(sweep::spacing_of("grid.cells", "[20, 80]", 2).value(), 1.0 / 40);
    EXPECT_FALSE(sweep::spacing_of("regions.1.velocity.1", "4", 2));
}

}  // namespace
}  // namespace ejecta::test
