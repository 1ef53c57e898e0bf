// Each law of rock, sand and explosives at one point, against its formula.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <numbers>

#include "materials/material_rig.hpp"
#include "materials/stress_update.hpp"

namespace ejecta::test {
namespace {

struct Sheared {
    double pressure;
    double root_j2;
    double damage;
};

Sheared sheared(const NamedMaterial& solid, double compression, double temperature, double damage,
                double strain) {
    const double volume = (1 - compression) / solid.density;
    const double energy = solid.energy_at_temperature(volume, temperature);
    const auto after = update_stress<double, double, 2>(
        solid, {{}, {}, 0, 0, damage}, {{0, 0, strain}, {}, {}, 1, 1}, {volume}, energy);
    return {solid.eos.at(volume, energy).flow_work / volume, after.stress[2], after.ductile_damage};
}

TEST(RockLaws, FrictionBoundsTheRootOfJ2) {
    const NamedMaterial sand =
        solid_of(R"({"like": "sand", "porosity": null, "strength": {"cohesion": 1e3}})");
    const Sheared light = sheared(sand, 1e-5, 293, 0, 0.1);
    EXPECT_NEAR(light.root_j2 / (1e3 + 0.55 * light.pressure), 1, 1e-9);
    EXPECT_NEAR(sheared(sand, 0.01, 293, 0, 0.1).root_j2, 1e7, 1e-3);
}

TEST(RockLaws, RockGoesFromItsIntactCurveToItsDamagedOneAndSoftensWithHeat) {
    const NamedMaterial rock = solid_of(R"({"like": "granite", "melt_curve": {"pressure": 1e30}})");
    for (const auto& [damage, temperature] :
         {std::pair{0.0, 293.0}, {0.4, 293.0}, {1.0, 293.0}, {0.0, 1300.0}}) {
        const Sheared found = sheared(rock, 0.02, temperature, damage, 1);
        const double p = found.pressure;
        const double cold = std::lerp(1e7 + 2 * p / (1 + 2 * p / 2.49e9), 1e4 + 0.6 * p, damage);
        EXPECT_NEAR(found.root_j2 / (cold * std::tanh(1.2 * (1673 / temperature - 1))), 1, 1e-9);
    }
}

TEST(RockLaws, ShearDamageIsThePlasticStrainOverIvanovs) {
    const NamedMaterial rock = solid_of(R"("granite")");
    const double yield = sheared(rock, 0.1, 293, 0, 1).root_j2;
    constexpr double kExcess = 1e-3;
    const Sheared found = sheared(rock, 0.1, 293, 0, yield / (2 * 8.3e9) + kExcess);
    EXPECT_NEAR(found.damage * 1e-11 * (found.pressure - 3e8) / (2 * kExcess / std::numbers::sqrt3),
                1, 1e-6);
}

RC_GTEST_PROP(RockLaws, NoTurnChangesTheGreatestPrincipalStress, ()) {
    Deviator<double, 3> stress{any_between(-1, 1), any_between(-1, 1)};
    const double greatest = std::max({stress[0], stress[1], -stress[0] - stress[1]});
    const Vec<double, 3> w{any_between(-2, 2), any_between(-2, 2), any_between(-2, 2)};
    const auto change =
        change_by_rotation<3, double>(stress, {0, -w[2], w[1], w[2], 0, -w[0], -w[1], w[0], 0});
    for (std::size_t n = 0; n < stress.size(); ++n) stress[n] += change[n];
    RC_ASSERT(std::abs(greatest_principal(stress) - greatest) < 1e-7);
}

TEST(RockLaws, TheWeakestFlawFollowsWeibullsDistribution) {
    const auto law =
        solid_of(R"({"like": "basalt", "damage": {"model": "weibull", "k": 4e35, "m": 9}})").flaws;
    const double sphere = 4 * std::numbers::pi / 3 * 27e-6;
    EXPECT_NEAR(1 / law.draw(std::exp(-1), sphere).weakness, 3.0e-4, 0.05e-4);
    const auto flaw = law.draw(0.5, 1e-9);
    EXPECT_NEAR(law.grown(0, flaw, 1 / flaw.weakness, 1), 1.0 / 12, 1e-12);
    EXPECT_NEAR(law.grown(0.001, flaw, 9 / flaw.weakness, 0.2 / law.crack_speed), 0.027, 1e-12);
    const eos::Units units{0x1p-10, 0x1p12, 0x1p11};
    EXPECT_NEAR(static_cast<double>(law.in<float>(units).draw(0.5, 1e-9F * 0x1p30F).weakness) /
                    flaw.weakness,
                1, 1e-5);
}

TEST(RockLaws, PoresCrushAlongTheirCurveWithNoKinkAtTheTransition) {
    const Porosity<double> law = solid_of(R"("sand")").porosity;
    const auto distension = [&](double strain) {
        return 1.587 / (1 + law.crush_at(-std::expm1(strain), 0.0));
    };
    EXPECT_EQ(distension(-1e-4), 1.587);
    EXPECT_NEAR(distension(-0.1), 1.587 * std::exp(0.92 * (-0.1 + 1.3e-4)), 1e-14);
    const double transition = -1.3e-4 + std::log(1.29 / 1.587) / 0.92;
    EXPECT_NEAR((distension(transition) - distension(transition - 1e-7)) / 1e-7, 0.92 * 1.29, 1e-5);
    EXPECT_NEAR(distension(transition - 2 * 0.29 / (0.92 * 1.29)), 1, 1e-14);
    EXPECT_NEAR(distension(-2), 1, 1e-14);
}

RC_GTEST_PROP(RockLaws, PorousPressureIsThatOfTheMatrixOverTheDistension, ()) {
    static const NamedMaterial porous = solid_of(R"("regolith")");
    static const NamedMaterial matrix = solid_of(R"("basalt")");
    const double distension = any_between(1, 1.3);
    const double volume = distension * any_between(0.7, 1) / 2700;
    const double energy = any_between(0, 1e7);
    const double work = porous.gauge_work<double>({volume}, {energy}, 0, 0, 1.3 / distension - 1);
    RC_ASSERT(std::abs(work - matrix.eos.at(volume / distension, energy).flow_work) < 1e-6);
}

TEST(RockLaws, SinglePrecisionKeepsASmallStrainOfPorousMatter) {
    const eos::Units units{1, 0x1p12, 0x1p11};
    const NamedMaterial given = solid_of(R"("regolith")");
    for (const double strain : {1e-7, 1e-5, 0.1}) {
        const auto work = [&]<class Real>(Real none) {
            const auto law = given.in<Real>(units, [](const auto& table) { return table.data(); });
            const auto volume =
                Compensated<Real>::from(units.density / given.density * (1 - strain));
            return static_cast<double>(
                law.gauge_work(volume, {none}, none, none,
                               law.porosity.crush_at(law.eos.compression(volume), none)));
        };
        EXPECT_NEAR(work(0.0F) / work(0.0), 1, 1e-4) << strain;
    }
}

/// The slowest front that the jump conditions allow.
TEST(Explosives, EachGivesBackItsOwnSpeedAndPressure) {
    for (const auto& [name, pressure] :
         NamedValues<double>{{"tnt", 21e9}, {"comp_b", 29.5e9}, {"petn", 33.5e9}}) {
        const NamedMaterial charge = solid_of('"' + name + '"');
        const double first = 1 / charge.density;
        std::pair<double, double> slowest{1e9, 0};
        for (int n = 600; n < 850; ++n) {
            const double volume = first * n / 1000;
            double p = 0;
            for (int round = 0; round < 40; ++round)
                p = charge.eos
                        .at(volume,
                            charge.explosive.heat + std::max(p, 1e10) * (first - volume) / 2)
                        .flow_work /
                    volume;
            slowest = std::min(slowest, {first * std::sqrt(p / (first - volume)), p});
        }
        EXPECT_NEAR(slowest.first / charge.explosive.detonation_speed, 1, 1e-3) << name;
        EXPECT_NEAR(slowest.second / pressure, 1, 5e-3) << name;
        EXPECT_EQ(charge.eos.at(first, 0.0).flow_work, 0) << name;
    }
}

RC_GTEST_PROP(Explosives, TheProductsSoundSpeedIsTheSlopeOfTheirIsentrope, ()) {
    static const NamedMaterial tnt = solid_of(R"("tnt")");
    const double volume = std::exp(any_between(-0.3, 6)) / 1630;
    const double energy = any_between(4e6, 1e7);
    const auto state = tnt.eos.at(volume, energy);
    const auto pressure = [&](double strain) {
        return tnt.eos.at(volume * (1 + strain), energy - state.flow_work * strain).flow_work /
               (1 + strain);
    };
    RC_ASSERT(std::abs((pressure(-1e-6) - pressure(1e-6)) / 2e-6 / state.sound_speed_squared - 1) <
              1e-6);
}

}  // namespace
}  // namespace ejecta::test
