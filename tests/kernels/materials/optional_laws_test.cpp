#include "materials/optional_laws.hpp"

#include <gtest/gtest.h>

namespace ejecta::test {

template <class Real>
struct FixedLimit {
    Real pressure;

    [[nodiscard]] Real at(Real /*strain*/) const { return pressure; }
    template <class To>
    [[nodiscard]] FixedLimit<To> in(const eos::Units& units) const {
        return {To(pressure / units.pressure())};
    }
};

template <class Real>
struct RisingLimit {
    Real slope;

    [[nodiscard]] Real at(Real strain) const { return slope * strain; }
    template <class To>
    [[nodiscard]] RisingLimit<To> in(const eos::Units& units) const {
        return {To(slope / units.pressure())};
    }
};

template <class Real>
using YieldFamily = OptionalLaw<Real, FixedLimit, RisingLimit>;
template <class Real>
using TensionFamily = OptionalLaw<Real, FixedLimit>;

TEST(OptionalLaws, EachFamilyKeepsItsOwnLawOrNoneThroughAChangeOfUnits) {
    LawSet<double, YieldFamily, TensionFamily> laws;
    EXPECT_FALSE(laws.get<YieldFamily>().is_present());
    laws.set<YieldFamily>(RisingLimit<double>{64});

    const LawSet<float, YieldFamily, TensionFamily> scaled = laws.in<float>({1, 2, 4});
    static_assert(std::is_trivially_copyable_v<decltype(scaled)>);
    const auto limit = [](const auto& law) { return law.at(0.5F); };
    EXPECT_TRUE(scaled.get<YieldFamily>().is_present());
    EXPECT_EQ(scaled.get<YieldFamily>().apply_or(-1.0F, limit), 2);
    EXPECT_EQ(scaled.get<TensionFamily>().apply_or(-1.0F, limit), -1);
}

}  // namespace ejecta::test
