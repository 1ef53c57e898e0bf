// Units of measure as people write them: "km/s", "g/cm3", "J/(kg K)", "kg m^-3".
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace ejecta::io {

struct Unit {
    std::array<int, 4> powers{};  ///< of length, mass, time and temperature
    /// Its size in SI is `factor` times ten to `decades`. They are apart so that "3.175 mm" is the
    /// same double as 0.003175.
    int decades = 0;
    double factor = 1;
    double zero = 0;  ///< in SI, for degrees Celsius

    [[nodiscard]] double to_si(double value) const;
};

[[nodiscard]] std::optional<Unit> parse_unit(std::string_view text);

/// What a message says of a unit that `parse_unit` has refused, with the remedy.
[[nodiscard]] std::string unknown_unit(std::string_view text);

/// A number, and the text that follows it.
struct Quantity {
    double number;
    std::string unit;
};
[[nodiscard]] std::optional<Quantity> parse_quantity(std::string_view text);

/// A value in SI, to four digits, in a multiple of its unit that suits its size: "12.7 mm".
[[nodiscard]] std::string quantity_text(double value, const std::string& unit);

}  // namespace ejecta::io
