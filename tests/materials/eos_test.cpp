#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

#include "config/document.hpp"
#include "exact/hugoniot.hpp"
#include "materials/keys.hpp"

namespace ejecta::test {
namespace {

NamedMaterial material(const std::string& json) {
    const config::Document document(R"({"materials": {"it": )" + json + "}}",
                                    EJECTA_SOURCE_DIR "/tests/data/test");
    config::check(document.root(), config::object({materials_key()}));
    return read_materials(document.root()["materials"])[0];
}

double pressure(const eos::EquationOfState<double>& law, double density, double energy) {
    return density * law.at(1 / density, energy).flow_work;
}

/// Aluminium from the printed formulas, in g/cm3, MJ/kg and GPa.
double printed_tillotson(double rho, double e) {
    const double eta = rho / 2.7;
    const double mu = eta - 1;
    const double z = 1 / eta - 1;
    const double w = 1.63 / (1 + e / (5.0 * eta * eta));
    const double cold = (0.5 + w) * rho * e + 75.2 * mu + 65 * mu * mu;
    const double hot =
        0.5 * rho * e + (w * rho * e + 75.2 * mu * std::exp(-5 * z)) * std::exp(-5 * z * z);
    if (eta >= 1 || e <= 2.7) return std::max(cold, 0.0);
    return std::max(e >= 14.1 ? hot : cold + (hot - cold) * (e - 2.7) / (14.1 - 2.7), 0.0);
}

double log_uniform(double low, double high) {
    const int step = *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(0, 100000));
    return low * std::pow(high / low, (step + 0.5) / 100000);
}

constexpr const char* kWater =
    R"({"eos": "stiffened_gas", "density": 1000, "gamma": 4.4, "p_infinity": 6e8})";
constexpr const char* kSolid =
    R"({"eos": "mie_gruneisen", "density": 2700, "c0": 5300, "s": 1.4, "gruneisen": 2})";
constexpr const char* kPolytrope = R"({"eos": "polytropic", "K": 3, "gamma": 1.5, "density": 4})";
constexpr const char* kTable =
    R"({"eos": "table", "file": "stiff_table.csv", "density": 2700, "condensed": true})";
constexpr const char* kOwnMetal =
    R"({"eos": "tillotson", "density": 2700, "a": 0.5, "b": 1.63, "A": 75.2e9, "B": 65e9,
    "E0": 5e6, "alpha": 5, "beta": 5, "E_iv": 2.7e6, "E_cv": 14.1e6})";

TEST(EveryLaw, HasARealSoundSpeedAndNoTensionOverTheWholeRange) {
    const char* second_order_rock =
        R"({"eos": "tillotson", "density": 2000, "a": 0.5, "b": 1.3, "A": 1e10, "B": 4e10,
        "E0": 1e7, "alpha": 5, "beta": 5, "E_iv": 3e6, "E_cv": 1.8e7})";
    for (const char* json :
         {R"({"eos": "ideal_gas", "gamma": 1.4, "density": 1.2})", "\"aluminium\"", "\"iron\"",
          second_order_rock, kWater, kSolid, kPolytrope, kTable}) {
        const NamedMaterial it = material(json);
        for (const double energy : {-1e6, 0.0, 1.0, 1e5, 2e6, 5e6, 1e7, 2e7, 1e8, 1e10}) {
            double last_cold_pressure = 0;
            for (int n = 0; n <= 600; ++n) {
                const double density = it.density * 1e-6 * std::pow(5e6, n / 600.0);
                const auto state = it.eos.at(1 / density, energy);
                SCOPED_TRACE(testing::Message() << json << " at " << density << ", " << energy);
                ASSERT_TRUE(std::isfinite(state.flow_work) &&
                            std::isfinite(state.sound_speed_squared));
                ASSERT_GE(state.flow_work, 0);
                ASSERT_TRUE(state.sound_speed_squared > 0 ||
                            (energy <= 0 && it.eos.solid_volume() == 0));
                if (energy == 0) {
                    ASSERT_GE(state.flow_work * density,
                              std::exchange(last_cold_pressure, state.flow_work * density));
                }
            }
        }
    }
}

RC_GTEST_PROP(EveryLaw, SoundSpeedIsTheSlopeOfItsIsentrope, ()) {
    const NamedMaterial it =
        material(*rc::gen::element<std::string>(kWater, kSolid, kPolytrope, kTable));
    const double rho = it.density * log_uniform(1.001, 5);
    const double e = log_uniform(1e3, 1e9);
    const double step = 1e-7 * rho;
    const double heating = pressure(it.eos, rho, e) / (rho * rho) * step;
    const double slope =
        (pressure(it.eos, rho + step, e + heating) - pressure(it.eos, rho - step, e - heating)) /
        (2 * step);
    const double floor =
        it.eos.solid_volume() > 0 ? it.eos.at(1 / it.density, 0.0).sound_speed_squared : 0;
    const double expected =
        std::max({slope, floor, it.table ? it.eos.at(1 / rho, e).flow_work : 0});
    RC_ASSERT(std::abs(it.eos.at(1 / rho, e).sound_speed_squared - expected) <= 1e-5 * expected);
}

TEST(StiffenedGas, IsTheUsualFormWithAShiftedEnergy) {
    const double unloaded_energy = 4.4 * 6e8 / (3.4 * 1000);
    EXPECT_NEAR(pressure(material(kWater).eos, 1100, 2e5),
                3.4 * 1100 * (2e5 + unloaded_energy) - 4.4 * 6e8, 1e-3);
}

TEST(MieGruneisen, HasALinearShockSpeed) {
    for (const double velocity : {100.0, 2000.0, 6000.0}) {
        const exact::FlowState shocked =
            exact::behind_shock(material(kSolid).eos, 2700, 0, velocity);
        EXPECT_NEAR(shocked.pressure / (2700 * velocity), 5300 + 1.4 * velocity, 1e-6);
    }
}

TEST(Polytropic, IgnoresTheEnergy) {
    const auto law = material(kPolytrope).eos;
    EXPECT_NEAR(pressure(law, 4, 1e9), 24, 1e-13);
    EXPECT_NEAR(law.rest_energy(0.25), 12, 1e-13);
    EXPECT_TRUE(std::isnan(law.energy_at(0.25, 25)));
}

TEST(Table, MeetsItsKnotsAndInterpolatesBetween) {
    const NamedMaterial table = material(kTable);
    const auto exact = [](double rho, double e) { return 2 * rho * e + 7.5e10 * (rho / 2700 - 1); };
    EXPECT_NEAR(pressure(table.eos, 4000, 3e7) / exact(4000, 3e7), 1, 1e-9);
    EXPECT_NEAR(pressure(table.eos, 4400, 3e9) / exact(4400, 3e9), 1, 1e-4);
    EXPECT_NEAR(pressure(table.eos, 3100, 0) / exact(3100, 0), 1, 0.04);
}

TEST(Tillotson, TakesTheUsersConstants) {
    for (const double density : {500.0, 2500.0, 5000.0}) {
        EXPECT_EQ(pressure(material(kOwnMetal).eos, density, 9e6),
                  pressure(material("\"aluminium\"").eos, density, 9e6));
    }
}

TEST(IdealGas, GivesTheTextbookValues) {
    const auto air = material(R"({"eos": "ideal_gas", "gamma": 1.4})").eos;
    const double energy = air.energy_at(1 / 1.225, 101325);
    EXPECT_DOUBLE_EQ(pressure(air, 1.225, energy), 101325);
    EXPECT_NEAR(std::sqrt(air.at(1 / 1.225, energy).sound_speed_squared), 340.29, 0.01);
    EXPECT_EQ(pressure(air, 1, -5), 0);
}

TEST(Tillotson, IsUnloadedAtItsOwnDensity) {
    for (const auto& [name, modulus] : {std::pair{"\"aluminium\"", 75.2e9}, {"\"iron\"", 128e9}}) {
        const NamedMaterial metal = material(name);
        const auto state = metal.eos.at(1 / metal.density, 0.0);
        EXPECT_EQ(state.flow_work, 0);
        EXPECT_DOUBLE_EQ(state.sound_speed_squared, modulus / metal.density);
    }
}

RC_GTEST_PROP(Tillotson, MatchesThePrintedFormulas, ()) {
    const double rho = log_uniform(0.05, 12);
    const double e = log_uniform(0.01, 3000);
    const double found = pressure(material("\"aluminium\"").eos, 1e3 * rho, 1e6 * e) / 1e9;
    RC_ASSERT(std::abs(found - printed_tillotson(rho, e)) <= 1e-11 * (1 + found));
}

// Such specks, between the sheets of a shield, would make the time step ten times shorter.
TEST(Tillotson, ThinVapourHasNoVastSoundSpeedAsItCondenses) {
    const auto law = material("\"aluminium\"").eos;
    for (const double density : {100.0, 1.0, 1e-2, 1e-4}) {
        for (int decades = 1; decades < 12; ++decades)
            EXPECT_LT(law.at(1 / density, law.vapour_energy() * (1 - std::pow(0.1, decades)))
                          .sound_speed_squared,
                      1e4 * 1e4);
    }
}

RC_GTEST_PROP(Tillotson, SoundSpeedIsTheSlopeOfTheIsentrope, ()) {
    const double rho = log_uniform(0.3, 12);
    const double e = log_uniform(0.01, 3000);
    const double step = 1e-7 * rho;
    const double heating = printed_tillotson(rho, e) / (rho * rho) * step;
    const double slope =
        (printed_tillotson(rho + step, e + heating) - printed_tillotson(rho - step, e - heating)) /
        (2 * step);
    const double expected = std::max(slope, 75.2 / 2.7 * (rho > 0.9 * 2.7 ? 1 : 0.25));
    const auto state = material("\"aluminium\"").eos.at(1e-3 / rho, 1e6 * e);
    RC_ASSERT(std::abs(state.sound_speed_squared / 1e6 - expected) <= 1e-6 * expected);
}

RC_GTEST_PROP(Tillotson, EnergyIsFoundFromPressure, ()) {
    const auto iron = material("\"iron\"").eos;
    const double rho = log_uniform(7860, 20000);
    const double e = log_uniform(1e4, 1e9);
    RC_ASSERT(std::abs(iron.energy_at(1 / rho, pressure(iron, rho, e)) - e) <= 1e-9 * e);
    RC_ASSERT(std::isnan(iron.energy_at(1 / rho, pressure(iron, rho, 0) / 2)));
}

RC_GTEST_PROP(Tillotson, UnitsAndPrecisionChangeOnlyTheRounding, ()) {
    const auto iron = material("\"iron\"").eos;
    const eos::Units units{0x1p-10, 0x1p14, 0x1p12};
    const double rho = log_uniform(1e-6, 30000);
    const double e = log_uniform(1e4, 1e10);
    const auto exact = iron.at(1 / rho, e);
    const auto single =
        iron.in<float>(units, [](const std::vector<float>& table) { return table.data(); })
            .at(static_cast<float>(units.density / rho), static_cast<float>(e / units.energy()));
    RC_ASSERT(std::abs(static_cast<double>(single.flow_work) * units.energy() - exact.flow_work) <=
              1e-5 * exact.sound_speed_squared);
}

}  // namespace
}  // namespace ejecta::test
