#include "models/pic/decomposition/slabs.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <numeric>
#include <random>

#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(EvenCut, FollowsTheLoad) {
    EXPECT_EQ(pic::even_cut({0, 1, 1, 1, 1, 0}, 2), (std::vector<Index>{0, 3, 6}));
    EXPECT_EQ(pic::even_cut({0, 6, 1, 2, 3, 6, 0}, 3), (std::vector<Index>{0, 2, 5, 7}));
}

RC_GTEST_PROP(EvenCut, GivesEachARealRowAndNearlyItsShare, (std::uint32_t seed)) {
    std::mt19937 random(seed);
    std::vector<double> loads(4 + random() % 40);
    for (std::size_t row = 1; row + 1 < loads.size(); ++row)
        loads[row] = random() % 3 == 0 ? std::exp(random() % 8) : 0;
    const auto rows = static_cast<Index>(loads.size());
    const int parts = 1 + static_cast<int>(random() % (rows - 2));
    const std::vector<Index> edges = pic::even_cut(loads, parts);
    RC_ASSERT(std::ssize(edges) == parts + 1);
    const double most = std::accumulate(loads.begin(), loads.end(), 0.0) / parts +
                        *std::max_element(loads.begin(), loads.end());
    for (int part = 0; part < parts; ++part) {
        RC_ASSERT(std::max(edges[part], 1) < std::min(edges[part + 1], rows - 1));
        RC_ASSERT(std::accumulate(loads.begin() + edges[part], loads.begin() + edges[part + 1],
                                  0.0) <= 1.5 * most);
    }
}

}  // namespace
}  // namespace ejecta::test
