#include "io/units.hpp"

#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(Units, AQuantityIsTheSameDoubleAsItsValueInSi) {
    for (const auto& [text, si, value] : std::vector<std::tuple<const char*, const char*, double>>{
             {"3.175 mm", "m", 0.003175},
             {"45us", "s", 45e-6},
             {"45 µs", "s", 45e-6},
             {"−15 km/s", "m/s", -15000},
             {"1.1 mm/μs", "m/s", 1100},
             {"290 MPa", "Pa", 290e6},
             {"0.35 Mbar", "N/m^2", 3.5e10},
             {"1 atm", "kg m-1 s-2", 101325},
             {"2.7 g/cm³", "kg/m³", 2700},
             {"7.85 g·cm⁻³", "kg/m3", 7850},
             {"0.896 kJ/(kg K)", "J/kg/K", 896},
             {"0.896 J/g K", "J/kg/K", 896},
             {"2 1/ms", "1/s", 2000},
             {"0.25 in", "m", 0.00635},
             {"100 °C", "K", 373.15}}) {
        const io::Quantity quantity = io::parse_quantity(text).value_or(io::Quantity{});
        const io::Unit unit = io::parse_unit(quantity.unit).value_or(io::Unit{});
        EXPECT_EQ(unit.powers, io::parse_unit(si).value_or(io::Unit{{9}}).powers) << text;
        EXPECT_EQ(unit.to_si(quantity.number), value) << text;
    }
}

TEST(Units, NothingIsGuessed) {
    for (const char* text : {"gpa", "kms", "furlong", "m/2", "km/s^99", "KM", "mph"}) {
        EXPECT_FALSE(io::parse_unit(text).has_value()) << text;
    }
}

}  // namespace
}  // namespace ejecta::test
