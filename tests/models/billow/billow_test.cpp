#include "columns.hpp"

namespace ejecta::test {
namespace {

bool crosses_itself(const std::vector<Vec3>& x) {
    const auto side = [&](std::size_t edge, std::size_t point) {
        return cross(x[(edge + 1) % x.size()] - x[edge], x[point % x.size()] - x[edge])[2];
    };
    for (std::size_t i = 0; i < x.size(); ++i) {
        for (std::size_t j = i + 2; j < x.size(); ++j) {
            if (side(i, j) * side(i, j + 1) < 0 && side(j, i) * side(j, i + 1) < 0) return true;
        }
    }
    return false;
}

class Billows : public OnDevice {};

TEST_P(Billows, AFrontEndsAtTheFirstStepAtWhichAnyTwoEdgesCross) {
    for (const char* points : {"7", "65", "530"}) {
        Simulation front = start(example("billow", {{"points", points},
                                                    {"tension", "0"},
                                                    {"radius", "1 + 0.6*cos(2*theta + 1)"},
                                                    {"time.step", "0.05"}}));
        while (!front.finished()) {
            front.advance(Simulation::kNever, 1);
            ASSERT_EQ(crosses_itself(vectors_of(front.snapshot(), "front", "position")),
                      !front.ending().empty())
                << points;
        }
        EXPECT_EQ(front.observe().get("crossing_time"),
                  front.ending().empty() ? 0 : front.progress().time);
        EXPECT_TRUE(points == std::string("7") || !front.ending().empty());
    }
}

ON_BOTH_DEVICES(Billows);

TEST(Billow, ARadiusBelowZeroIsRefused) {
    EXPECT_MENTIONS(refusal_of(example("billow", {{"radius", "cos(theta)"}})), "radius: is");
}

}  // namespace
}  // namespace ejecta::test
