#include "io/units.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <map>
#include <vector>

#include "io/text.hpp"

namespace ejecta::io {
namespace {

using Powers = std::array<int, 4>;
using Names = std::map<std::string, Unit, std::less<>>;

constexpr Powers kOfLength{1, 0, 0, 0};
constexpr Powers kOfVolume{3, 0, 0, 0};
constexpr Powers kOfMass{0, 1, 0, 0};
constexpr Powers kOfTime{0, 0, 1, 0};
constexpr Powers kOfTemperature{0, 0, 0, 1};
constexpr Powers kOfForce{1, 1, -2, 0};
constexpr Powers kOfPressure{-1, 1, -2, 0};
constexpr Powers kOfEnergy{2, 1, -2, 0};

const Names& known_names() {
    static const Names names = [] {
        const Names prefixed{{"m", {kOfLength}},      {"g", {kOfMass, -3}},
                             {"s", {kOfTime}},        {"sec", {kOfTime}},
                             {"K", {kOfTemperature}}, {"N", {kOfForce}},
                             {"Pa", {kOfPressure}},   {"bar", {kOfPressure, 5}},
                             {"J", {kOfEnergy}},      {"cal", {kOfEnergy, 0, 4.184}},
                             {"W", {{2, 1, -3, 0}}},  {"Hz", {{0, 0, -1, 0}}},
                             {"L", {kOfVolume, -3}},  {"l", {kOfVolume, -3}}};
        const std::map<std::string, int> prefixes{{"p", -12}, {"n", -9}, {"u", -6}, {"m", -3},
                                                  {"c", -2},  {"d", -1}, {"", 0},   {"h", 2},
                                                  {"k", 3},   {"M", 6},  {"G", 9},  {"T", 12}};
        constexpr double kPoundPerSquareInch = 6894.757293168361;
        Names all{{"micron", {kOfLength, -6}},
                  {"in", {kOfLength, -4, 254}},
                  {"ft", {kOfLength, -4, 3048}},
                  {"cc", {kOfVolume, -6}},
                  {"tonne", {kOfMass, 3}},
                  {"lb", {kOfMass, 0, 0.45359237}},
                  {"min", {kOfTime, 0, 60}},
                  {"h", {kOfTime, 0, 3600}},
                  {"dyn", {kOfForce, -5}},
                  {"erg", {kOfEnergy, -7}},
                  {"atm", {kOfPressure, 0, 101325}},
                  {"Torr", {kOfPressure, 0, 101325.0 / 760}},
                  {"psi", {kOfPressure, 0, kPoundPerSquareInch}},
                  {"ksi", {kOfPressure, 3, kPoundPerSquareInch}},
                  {"degC", {kOfTemperature}}};
        for (const auto& [name, unit] : prefixed) {
            for (const auto& [prefix, decades] : prefixes)
                all[prefix + name] = {unit.powers, unit.decades + decades, unit.factor};
        }
        return all;
    }();
    return names;
}

/// In ASCII, with a blank for each sign of multiplication.
std::string plainly(std::string_view text) {
    std::string plain = with_plain_minus(trimmed(text));
    for (const auto& [typeset, ascii] : {std::pair{"µ", "u"},
                                         {"μ", "u"},
                                         {"°", "deg"},
                                         {"¹", "1"},
                                         {"²", "2"},
                                         {"³", "3"},
                                         {"⁻", "-"},
                                         {"**", ""},
                                         {"^", ""},
                                         {"·", " "},
                                         {"⋅", " "},
                                         {"*", " "},
                                         {".", " "},
                                         {"\xC2\xA0", " "}})
        plain = replaced(plain, typeset, ascii);
    return plain;
}

/// Takes an integer from the front of the text; 1 if there is none.
int take_exponent(std::string_view& text) {
    int exponent = 1;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), exponent);
    if (error == std::errc{}) text.remove_prefix(stop - text.data());
    return exponent;
}

}  // namespace

double Unit::to_si(double value) const {
    value *= factor;
    if (decades != 0 && std::isfinite(value)) {
        std::array<char, 32> digits{};
        const char* end =
            std::to_chars(digits.begin(), digits.end(), value, std::chars_format::scientific).ptr;
        const std::string_view text(digits.data(), end);
        const std::size_t mark = text.find('e');
        const std::string shifted = fmt::format("{}e{}", text.substr(0, mark),
                                                std::stoi(digits.data() + mark + 1) + decades);
        if (std::from_chars(shifted.data(), shifted.data() + shifted.size(), value).ec !=
            std::errc{})
            value *= std::pow(10.0, decades);
    }
    return zero == 0 ? value : value + zero;
}

std::optional<Unit> parse_unit(std::string_view text) {
    constexpr std::size_t kLongest = 60;
    constexpr int kMostExponent = 9;
    if (text.size() > kLongest) return std::nullopt;
    const std::string plain = plainly(text);
    if (plain == "degC" || plain == "C") return Unit{kOfTemperature, 0, 1, 273.15};
    Unit whole;
    if (plain == "-") return whole;
    // All that follows a stroke is below it, as in "J/kg K".
    int sign = 1;
    std::string_view rest = plain;
    if (rest.starts_with("1/") || rest == "1") rest.remove_prefix(1);
    while (!rest.empty()) {
        if (std::string_view(" ()/").find(rest[0]) != std::string_view::npos) {
            if (rest[0] == '/') sign = -1;
            rest.remove_prefix(1);
            continue;
        }
        const std::string_view name = rest.substr(0, rest.find_first_of(" ()/-0123456789"));
        const auto found = known_names().find(name);
        if (found == known_names().end()) return std::nullopt;
        rest.remove_prefix(name.size());
        const int written = take_exponent(rest);
        if (written < -kMostExponent || written > kMostExponent) return std::nullopt;
        const int exponent = sign * written;
        for (std::size_t n = 0; n < whole.powers.size(); ++n)
            whole.powers[n] += exponent * found->second.powers[n];
        whole.decades += exponent * found->second.decades;
        whole.factor *= std::pow(found->second.factor, exponent);
    }
    return whole;
}

std::string unknown_unit(std::string_view text) {
    return fmt::format(
        "the unit \"{}\" is not known; mind its capitals, and write it as in mm, us, km/s, g/cm3, "
        "MPa or J/(kg K)",
        shortened(text));
}

std::optional<Quantity> parse_quantity(std::string_view text) {
    const std::string plain = with_plain_minus(trimmed(text));
    const char* first = plain.data() + (plain.starts_with('+') && !plain.starts_with("+-") ? 1 : 0);
    const char* end = plain.data() + plain.size();
    double number = 0;
    const auto [stop, error] = std::from_chars(first, end, number);
    if (error != std::errc{} || !std::isfinite(number)) return std::nullopt;
    return Quantity{number, std::string(trimmed({stop, end}))};
}

std::string quantity_text(double value, const std::string& unit) {
    using Multiples = std::vector<std::pair<double, const char*>>;
    static const std::map<std::string, Multiples> kMultiples{
        {"m", {{1e-9, "nm"}, {1e-6, "µm"}, {1e-3, "mm"}, {1, "m"}, {1e3, "km"}}},
        {"m²", {{1e-12, "µm²"}, {1e-6, "mm²"}, {1e-4, "cm²"}, {1, "m²"}, {1e6, "km²"}}},
        {"m³", {{1e-18, "µm³"}, {1e-9, "mm³"}, {1e-6, "cm³"}, {1, "m³"}, {1e9, "km³"}}},
        {"s", {{1e-12, "ps"}, {1e-9, "ns"}, {1e-6, "µs"}, {1e-3, "ms"}, {1, "s"}}},
        {"kg", {{1e-12, "ng"}, {1e-9, "µg"}, {1e-6, "mg"}, {1e-3, "g"}, {1, "kg"}}},
        {"Pa", {{1, "Pa"}, {1e3, "kPa"}, {1e6, "MPa"}, {1e9, "GPa"}}},
        {"Pa s", {{1, "Pa s"}, {1e3, "kPa s"}, {1e6, "MPa s"}}}};
    std::pair<double, const char*> chosen{1, unit.c_str()};
    if (const auto found = kMultiples.find(unit); found != kMultiples.end()) {
        for (const auto& multiple : found->second) {
            if (std::abs(value) >= 0.99995 * multiple.first) chosen = multiple;
        }
    }
    const double shown = value / chosen.first;
    const bool is_count = unit.empty() && shown == std::round(shown) && std::abs(shown) < 1e15;
    return (is_count ? fmt::format("{:.0f}", shown) : fmt::format("{:.4g}", shown)) +
           (unit.empty() ? "" : " ") + chosen.second;
}

}  // namespace ejecta::io
