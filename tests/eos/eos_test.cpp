#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

#include "config/document.hpp"
#include "models/materials.hpp"

namespace ejecta::test {
namespace {

NamedMaterial material(const std::string& json) {
    const config::Document document(R"({"materials": {"it": )" + json + "}}", "test");
    config::check(document.root(), config::object({materials_key()}));
    return read_materials(document.root()["materials"])[0];
}

double pressure(const eos::Material<double>& law, double density, double energy) {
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

TEST(IdealGas, GivesTheTextbookValues) {
    const auto air = material(R"({"eos": "ideal_gas", "gamma": 1.4})").law;
    const double energy = air.energy_at(1 / 1.225, 101325);
    EXPECT_DOUBLE_EQ(pressure(air, 1.225, energy), 101325);
    EXPECT_NEAR(std::sqrt(air.at(1 / 1.225, energy).sound_speed_squared), 340.29, 0.01);
    EXPECT_EQ(pressure(air, 1, -5), 0);
}

TEST(Tillotson, IsUnloadedAtItsOwnDensity) {
    for (const auto& [name, modulus] : {std::pair{"\"aluminium\"", 75.2e9}, {"\"iron\"", 128e9}}) {
        const NamedMaterial metal = material(name);
        const auto state = metal.law.at(1 / metal.density, 0.0);
        EXPECT_EQ(state.flow_work, 0);
        EXPECT_DOUBLE_EQ(state.sound_speed_squared, modulus / metal.density);
    }
}

RC_GTEST_PROP(Tillotson, MatchesThePrintedFormulas, ()) {
    const double rho = log_uniform(0.05, 12);
    const double e = log_uniform(0.01, 3000);
    const double found = pressure(material("\"aluminium\"").law, 1e3 * rho, 1e6 * e) / 1e9;
    RC_ASSERT(std::abs(found - printed_tillotson(rho, e)) <= 1e-11 * (1 + found));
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
    const auto state = material("\"aluminium\"").law.at(1e-3 / rho, 1e6 * e);
    RC_ASSERT(std::abs(state.sound_speed_squared / 1e6 - expected) <= 1e-6 * expected);
}

RC_GTEST_PROP(Tillotson, EnergyIsFoundFromPressure, ()) {
    const auto iron = material("\"iron\"").law;
    const double rho = log_uniform(7860, 20000);
    const double e = log_uniform(1e4, 1e9);
    RC_ASSERT(std::abs(iron.energy_at(1 / rho, pressure(iron, rho, e)) - e) <= 1e-9 * e);
    RC_ASSERT(std::isnan(iron.energy_at(1 / rho, pressure(iron, rho, 0) / 2)));
}

RC_GTEST_PROP(Tillotson, UnitsAndPrecisionChangeOnlyTheRounding, ()) {
    const auto iron = material("\"iron\"").law;
    const eos::Units units{0x1p-10, 0x1p14, 0x1p12};
    const double rho = log_uniform(1e-6, 30000);
    const double e = log_uniform(1e4, 1e10);
    const auto exact = iron.at(1 / rho, e);
    const auto single = iron.in<float>(units).at(static_cast<float>(units.density / rho),
                                                 static_cast<float>(e / units.energy()));
    RC_ASSERT(std::abs(static_cast<double>(single.flow_work) * units.energy() - exact.flow_work) <=
              1e-5 * exact.sound_speed_squared);
}

}  // namespace
}  // namespace ejecta::test
