#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>
#include <numbers>

#include "config/document.hpp"
#include "exact/elastic_plastic.hpp"
#include "materials/keys.hpp"
#include "materials/material_rig.hpp"
#include "materials/stress_update.hpp"
#include "verify/materials_test/tensile_test.hpp"

namespace ejecta::test {
namespace {

using materials_test::run_tensile_test;

template <int D>
Deviator<double, D> any_deviator(double size) {
    Deviator<double, D> tensor;
    for (double& entry : tensor) entry = any_between(-size, size);
    return tensor;
}

Vec<double, 9> any_spin(double size) {
    const Vec<double, 3> w{any_between(-size, size), any_between(-size, size),
                           any_between(-size, size)};
    return {0, -w[2], w[1], w[2], 0, -w[0], -w[1], w[0], 0};
}

TEST(Deviator, TurnsThroughTheAngleOfCayleysTransform) {
    const double spin = 2 * std::tan(std::numbers::pi / 8);  // anticlockwise, by 45 degrees
    const Deviator<double, 2> change =
        change_by_rotation<2, double>({1, -1, 0}, {0, -spin, spin, 0});
    EXPECT_NEAR(change[0], -1, 1e-15);
    EXPECT_NEAR(change[1], 1, 1e-15);
    EXPECT_NEAR(change[2], 1, 1e-15);
}

RC_GTEST_PROP(Deviator, AnyTurnKeepsItsSizeAndIsUndoneByItsOpposite, ()) {
    const Deviator<double, 3> first = any_deviator<3>(1);
    Vec<double, 9> spin = any_spin(2);
    Deviator<double, 3> stress = first;
    for (int way = 0; way < 2; ++way) {
        const Deviator<double, 3> change = change_by_rotation<3>(stress, spin);
        for (std::size_t n = 0; n < stress.size(); ++n) stress[n] += change[n];
        RC_ASSERT(std::abs(equivalent_stress(stress) - equivalent_stress(first)) < 1e-14);
        for (double& entry : spin) entry = -entry;
    }
    for (std::size_t n = 0; n < stress.size(); ++n)
        RC_ASSERT(std::abs(stress[n] - first[n]) < 1e-14);
}

RC_GTEST_PROP(StressUpdate, NeitherTheStressNorItsPredictionPassesYield, ()) {
    static const NamedMaterial solid =
        solid_of(R"({"like": "steel_4340", "strength": {"model": "von_mises", "yield": 1e9}})");
    const SolidHistory<double, 3> before{
        any_deviator<3>(2e8), {}, any_between(0, 1), any_between(0, 0.9), any_between(0, 1)};
    const Deformation<double, 3> step{any_deviator<3>(0.01), any_deviator<3>(0.01), any_spin(0.1),
                                      1, any_between(0.1, 2)};
    const auto after = update_stress<double, double, 3>(
        solid, before, step, {any_between(0.8, 1.1) / 7830}, any_between(0, 1e6));
    Deviator<double, 3> predicted = after.stress;
    for (std::size_t n = 0; n < predicted.size(); ++n)
        predicted[n] += step.next_dt / 2 * after.stress_rate[n];
    RC_ASSERT(std::max(equivalent_stress(after.stress), equivalent_stress(predicted)) <=
              1e9 * (1 + 1e-14));
    RC_ASSERT(after.plastic_strain >= before.plastic_strain);
    RC_ASSERT(after.damage >= before.damage && after.damage <= 1);
    RC_ASSERT(after.ductile_damage >= before.ductile_damage && after.ductile_damage <= 1);
}

TEST(StressUpdate, AMeltRubbleAndFailedMetalThatIsNotCompressedBearNoShear) {
    const NamedMaterial solid = solid_of(R"("copper_ofhc")");
    const auto shear = [&](double density, double temperature, double damage) {
        const double energy = solid.energy_at_temperature(1 / density, temperature);
        return update_stress<double, double, 2>(solid, {{0, 0, 1e6}, {}, 0, damage, 0},
                                                {{}, {}, {}, 1, 1}, {1 / density}, energy)
            .stress[2];
    };
    EXPECT_EQ(shear(8930, 1300, 0), 1e6);
    EXPECT_EQ(shear(8930, 1400, 0), 0);
    EXPECT_EQ(shear(1.2 * 8930, 1400, 0), 1e6);  // pressure has raised its melting point
    EXPECT_EQ(shear(0.79 * 8930, 293, 0), 0);
    EXPECT_EQ(shear(8900, 293, 1), 0);
    EXPECT_EQ(shear(8960, 293, 1), 1e6);
}

TEST(StressUpdate, SinglePrecisionFollowsDoubleInEachLawAtAnyStrain) {
    const eos::Units units{0x1p-10, 0x1p12, 0x1p13};
    for (const char* name : {R"("copper_ofhc")", R"("al_6061_t6")", R"("tantalum")", R"("pmma")",
                             R"("granite")", R"("basalt")", R"("sand")"}) {
        for (const double strain : {1e-6, 0.3}) {
            const auto last_state = [&]<class Real>(Real dt) {
                const NamedMaterial given = solid_of(name);
                const Material<Real> solid =
                    given.in<Real>(units, [](const auto& table) { return table.data(); });
                const auto rate = static_cast<Real>(strain / 1000) / dt;
                SolidHistory<Real, 2> history{};
                for (int step = 1; step <= 1000; ++step) {
                    history = update_stress<Real, Real, 2>(
                        solid, history, {{rate, -rate, rate}, {}, {}, dt, dt},
                        Compensated<Real>::from(units.density / given.density *
                                                (1 - strain * step / 2e4)),
                        static_cast<Real>(strain * step * 1e-6));
                }
                return Vec<double, 3>{static_cast<double>(history.stress[2]),
                                      static_cast<double>(history.plastic_strain),
                                      static_cast<double>(history.ductile_damage)};
            };
            const Vec<double, 3> exact = last_state(0.5);
            EXPECT_GT(exact[0], 0);
            for (int n = 0; n < 3; ++n)
                EXPECT_NEAR(last_state(0.5F)[n], exact[n], 1e-4 * exact[n])
                    << name << ' ' << strain;
        }
    }
}

TEST(TensileTest, GivesTheElasticConstants) {
    const auto curve = run_tensile_test(solid_of(R"("al_6061_t6")"), 2700, {1e-4, 1});
    EXPECT_NEAR(curve.youngs_modulus / (9 * 75.2e9 * 26e9 / (3 * 75.2e9 + 26e9)), 1, 1e-4);
    EXPECT_NEAR(curve.poisson_ratio, (3 * 75.2 - 2 * 26) / (2 * (3 * 75.2 + 26)), 1e-4);
}

TEST(TensileTest, FollowsJohnsonAndCook) {
    // So large a specific heat keeps the temperature, and so small a ratio keeps it unloaded.
    const NamedMaterial copper =
        solid_of(R"({"like": "copper_ofhc", "specific_heat": 1e6, "gruneisen": 1e-9})");
    const double cold = (90e6 + 292e6 * std::pow(0.2, 0.31)) * (1 + 0.025 * std::log(1e4));
    EXPECT_NEAR(run_tensile_test(copper, 8930, {0.5, 1e4}).stress_at(0.2) / cold, 1, 2e-3);
    EXPECT_NEAR(run_tensile_test(copper, 8930, {-0.5, 1e4, 1e6 * 500}).stress_at(0.2) / cold,
                1 - std::pow(500.0 / (1356 - 293), 1.09), 4e-3);
    EXPECT_NEAR(run_tensile_test(copper, 8930, {0.5, 1e-3}).stress_at(0.2) /
                    (90e6 + 292e6 * std::pow(0.2, 0.31)),
                1, 2e-3);
}

TEST(TensileTest, FailsAtJohnsonAndCooksStrainForATriaxialityOfAThird) {
    const NamedMaterial steel =
        solid_of(R"({"like": "steel_4340", "specific_heat": 1e9, "gruneisen": 1e-9})");
    const auto curve = run_tensile_test(steel, 7830, {2.5, 100});
    EXPECT_NEAR(curve.plastic_strain.back() /
                    ((0.05 + 3.44 * std::exp(-2.12 / 3)) * (1 + 0.002 * std::log(100))),
                1, 5e-3);
    EXPECT_GT(curve.failure_strain, 0);
}

TEST(SteinbergGuinan, HardensToItsLimitAndStiffensUnderPressure) {
    const NamedMaterial tantalum = solid_of(R"("tantalum")");
    const auto yield = [&](double plastic_strain) {
        const SolidState<double> state{.pressure = 1e11,
                                       .relative_volume = 0.729,
                                       .temperature = 1300,
                                       .homologous_temperature = 0,
                                       .melt_temperature = 0,
                                       .damage = 0,
                                       .plastic_strain = plastic_strain,
                                       .strain_rate_squared = 0};
        return tantalum.laws.get<Strength>().apply_or(
            0.0, [&](const auto& law) { return law.yield(state, law.stiffness(state), 1e12); });
    };
    EXPECT_NEAR(yield(0.05) / (770e6 * std::pow(2.1, 0.283)), 1 + 1.45 * 0.9 - 0.13, 1e-12);
    EXPECT_NEAR(yield(5) / 1100e6, 1 + 1.45 * 0.9 - 0.13, 1e-12);
}

TEST(Thermal, TheColdCurveIsTheIsentropeAndMeltingFollowsLindemann) {
    const NamedMaterial solid = solid_of(
        R"({"eos": "stiffened_gas", "density": 2000, "gamma": 3, "p_infinity": 2e10, "specific_heat": 900, "melt_temperature": 1000})");
    for (const double eta : {1.0, 1.003, 1.2, 2.0}) {
        const double isentrope = 2e10 / 2000 * ((eta * eta - 1) / 2 + 1 / eta - 1);
        EXPECT_NEAR(solid.temperature(1 / (2000 * eta), isentrope + 900 * 50), 343,
                    1e-3 * isentrope / 900 + 1e-9);
        EXPECT_NEAR(solid.thermal.melt_curve.at(1 - 1 / eta) / std::pow(eta, 4 - 2.0 / 3), 1000, 1);
    }
}

// The figures are those of LANL's ExactPack, whose Grüneisen ratio is constant.
TEST(ElasticPlasticPiston, AgreesWithExactPack) {
    const auto [precursor, shock] = exact::elastic_plastic_piston(
        solid_of(
            R"({"eos": "mie_gruneisen", "density": 2790, "c0": 5330, "s": 1.34, "gruneisen": 2, "shear_modulus": 28.6e9, "spall_strength": 0})"),
        260e6, 100);
    EXPECT_NEAR(precursor.speed, 6520.66, 0.1);
    EXPECT_NEAR(precursor.stress, 537.99e6, 2e4);
    EXPECT_NEAR(shock.speed, 5505.53, 0.5);
    EXPECT_NEAR(shock.stress, 1618.89e6, 1e5);
}

TEST(Like, ChangesKeysAtAnyDepthAndDropsWhatAnotherLawWouldMisread) {
    const auto resolved = [](const std::string& json) {
        const config::Document document(R"({"it": )" + json + "}", "");
        config::check(document.root()["it"], material_type());
        return document.text();
    };
    const std::string harder =
        resolved(R"({"like": "Copper OFHC", "strength": {"A": 1e8}, "damage": null})");
    EXPECT_MENTIONS(harder, R"("A": 100000000.0)");
    EXPECT_MENTIONS(harder, R"("n": 0.31)");
    EXPECT_EQ(harder.find("damage"), std::string::npos);
    EXPECT_EQ(harder.find("like"), std::string::npos);
    EXPECT_EQ(
        solid_of(
            R"({"like": "al_6061_t6", "eos": "mie_gruneisen", "c0": 5240, "s": 1.4, "gruneisen": 1.97})")
            .cohesion.shear_modulus,
        26e9);
    EXPECT_MENTIONS(
        message_of([&] {
            resolved(
                R"({"like": "copper_ofhc", "strength": {"model": "steinberg_guinan", "Y0": 1e8, "Ymax": 6e8, "beta": 36, "n": 0.45}})");
        }),
        "it.strength.A: is missing");
}

TEST(MaterialLibrary, NoMaterialDrawsAWarningAndEachSolidSaysWhatIsUnconfirmed) {
    for (const auto& [name, text] : material_library()) {
        const NamedMaterial material = solid_of('"' + name + '"');
        EXPECT_TRUE(material.warnings.empty()) << name;
        if (material.cohesion.is_present()) {
            EXPECT_MENTIONS(std::string(text), "// Unconfirmed: ");
        }
    }
}

}  // namespace
}  // namespace ejecta::test
