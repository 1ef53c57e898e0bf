#include "exec/reproducible_sum.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <random>
#include <span>

#include "support.hpp"

namespace ejecta::test {
namespace {

exec::ReproducibleSum binned_sum(std::span<const double> terms) {
    exec::ReproducibleSum sum;
    for (const double term : terms) sum.add(term);
    return sum;
}

RC_GTEST_PROP(ReproducibleSum, ShowsNeitherOrderNorGrouping, (std::uint32_t seed)) {
    std::mt19937 random(seed);
    const int span = std::array{4, 60, 200, 2000}[seed % 4];
    const int lowest = -1060 + static_cast<int>(random() % (2070 - span));  // down to subnormals
    std::vector<double> terms(1 + random() % 200);
    for (double& term : terms) {
        term = std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random),
                          static_cast<int>(random() % span) + lowest);
    }
    const exec::WideSum whole = binned_sum(terms).total();
    std::shuffle(terms.begin(), terms.end(), random);
    const std::size_t cut = random() % terms.size();
    exec::ReproducibleSum joined = binned_sum(std::span(terms).first(cut));
    exec::ReproducibleSum batched = joined;
    joined.add(binned_sum(std::span(terms).subspan(cut)));
    batched.add_all(std::span(terms).subspan(cut));
    for (const exec::WideSum& total : {joined.total(), batched.total()}) {
        RC_ASSERT(total.high == whole.high);
        RC_ASSERT(total.low == whole.low);
    }
}

RC_GTEST_PROP(ReproducibleSum, IsExactWhereLargeTermsCancel, (std::uint32_t seed)) {
    std::mt19937 random(seed);
    const double scale = std::ldexp(1.0, static_cast<int>(random() % 1600) - 800);
    const double small = scale * std::uniform_real_distribution(0.5, 1.0)(random);
    std::vector<double> terms{small};
    for (int n = 0; n < 50; ++n) {
        const double large = 0x1p50 * scale * std::uniform_real_distribution()(random);
        terms.insert(terms.end(), {large, -large});
    }
    std::shuffle(terms.begin(), terms.end(), random);
    RC_ASSERT(binned_sum(terms).total().value() == small);
}

TEST(ReproducibleSum, KeepsWhatIsNotFinite) {
    for (const double bad : {std::nan(""), HUGE_VAL, -HUGE_VAL}) {
        exec::ReproducibleSum sum;
        sum.add(binned_sum(std::array{1.0, bad, 2.0}));
        EXPECT_TRUE(std::isnan(sum.total().value()));
        exec::ReproducibleSum batched;
        batched.add_all(std::array{1.0, bad, 2.0});
        EXPECT_TRUE(std::isnan(batched.total().value()));
    }
    EXPECT_EQ(binned_sum({}).total().value(), 0);
}

}  // namespace
}  // namespace ejecta::test
