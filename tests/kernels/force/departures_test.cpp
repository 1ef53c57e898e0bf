#include "force/departures.hpp"

#include <gtest/gtest.h>

namespace ejecta::test {
namespace {

TEST(Departures, EachLawGivesItsChangeOfTensionAndItsStiffnessAtAnyStrain) {
    using Bond = force::Bond<double>;
    for (const Bond& bond :
         {Bond(force::Fpu<double>{1, 0.25, 2}), Bond(force::Toda<double>{}),
          Bond(force::Power<double>{3, 1.4}), Bond(force::LennardJones<double>{})}) {
        for (const double length : {0.8, 1.0, 1.05}) {
            const double origin = length - bond.rest_length();
            const force::BondDeparture departure(bond, origin);
            for (const float s : {1e-8F, -1e-6F, 1e-4F, -0.01F, 0.2F, -0.34F, 0.36F, 2.0F}) {
                SCOPED_TRACE(testing::Message()
                             << bond.law().index() << " at " << length << " + " << s);
                const Dual<float> found = departure.visit([&](const auto& law) {
                    return law.tension(Dual<float>{s, 1});
                });
                const double r = origin + static_cast<double>(s);
                const double change = bond.tension(r) - bond.tension(origin);
                const double stiffest =
                    std::max(std::abs(bond.stiffness(r)), bond.stiffness(origin));
                EXPECT_NEAR(found.value, change,
                            1e-5 * stiffest * std::abs(static_cast<double>(s)));
                EXPECT_NEAR(found.slope, bond.stiffness(r), 1e-5 * stiffest);
            }
        }
    }
}

TEST(Departures, ABondFailsWhereTheWholeLawDoes) {
    using Bond = force::Bond<double>;
    for (const Bond& bond :
         {Bond(force::Fpu<double>{1, 0.25, 0}), Bond(force::Power<double>{3, 1.4}),
          Bond(force::LennardJones<double>{})}) {
        for (const float s : {-4.8F, -4.6F, -0.71F, -0.69F, 3.0F})
            EXPECT_EQ(force::BondDeparture(bond, 0.7).holds(s),
                      bond.holds(0.7 + static_cast<double>(s)))
                << s;
    }
}

}  // namespace
}  // namespace ejecta::test
