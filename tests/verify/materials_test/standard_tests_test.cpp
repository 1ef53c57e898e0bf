#include "verify/materials_test/standard_tests.hpp"

#include <cmath>

#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(MaterialsTest, AnOscillationIsFittedAndNoiseIsNot) {
    exact::Profile wave;
    exact::Profile noise;
    for (int n = 0; n < 40; ++n) {
        wave.distance.push_back(0.3 * n);
        wave.value.push_back(std::exp(-0.05 * 0.3 * n) * std::cos(1.7 * 0.3 * n + 0.4));
        noise.value.push_back(std::sin(1.0 * n * n));
    }
    noise.distance = wave.distance;
    EXPECT_NEAR(materials_test::fit_oscillation(wave).frequency, 1.7, 1e-12);
    EXPECT_NEAR(materials_test::fit_oscillation(wave).decay, 0.05, 1e-12);
    EXPECT_FALSE(materials_test::fit_oscillation(noise).misfit < 0.5);
}

}  // namespace
}  // namespace ejecta::test
