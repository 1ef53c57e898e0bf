#include "config/variation.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>
#include <optional>
#include <set>

#include "ejecta/error.hpp"
#include "io/text.hpp"

namespace ejecta::config {
namespace {

[[noreturn]] void fail(const std::string& key, const std::string& complaint) {
    throw InputError(fmt::format("--vary {}: {}", key, complaint));
}

/// A separator inside brackets or quotes belongs to its value.
std::vector<std::string> split(std::string_view text, char separator) {
    std::vector<std::string> parts(1);
    int depth = 0;
    bool quoted = false;
    bool escaped = false;
    for (const char c : text) {
        if (c == '"' && !escaped) quoted = !quoted;
        escaped = quoted && c == '\\' && !escaped;
        if (!quoted && (c == '[' || c == '{' || c == '(')) ++depth;
        if (!quoted && (c == ']' || c == '}' || c == ')')) --depth;
        if (c == separator && depth == 0 && !quoted) {
            parts.emplace_back();
        } else {
            parts.back() += c;
        }
    }
    for (std::string& part : parts) part = std::string(io::trimmed(part));
    return parts;
}

std::optional<double> number_in(std::string_view text) {
    double value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc{} && stop == text.data() + text.size() && std::isfinite(value)
               ? std::optional(value)
               : std::nullopt;
}

/// The values of a range, or the item itself if it is not one.
std::vector<std::string> expand(const std::string& key, const std::string& item) {
    const std::vector<std::string> parts = split(item, ':');
    if (parts.size() != 2 && parts.size() != 3) return {item};
    const bool multiplies = parts.size() == 3 && parts[2].starts_with('x');
    const auto first = number_in(parts[0]);
    const auto last = number_in(parts[1]);
    const auto step = parts.size() == 2 ? 1 : number_in(parts[2].substr(multiplies ? 1 : 0));
    if (!first || !last || !step) return {item};

    constexpr double kRounding = 1e-9;
    const double steps =
        multiplies ? std::log(*last / *first) / std::log(*step) : (*last - *first) / *step;
    if (!(steps > -kRounding) || !std::isfinite(steps) || (multiplies && *step <= 0)) {
        fail(key,
             fmt::format(
                 "the range {} never reaches its end; write FIRST:LAST:STEP, or FIRST:LAST:xFACTOR",
                 item));
    }
    if (steps >= kMostPoints) {
        fail(key,
             fmt::format(
                 "the range {} has more than {} values, the most in a sweep; take a longer step",
                 item, kMostPoints));
    }
    std::vector<std::string> values;
    for (int n = 0; n <= steps + kRounding; ++n) {
        double value = multiplies ? *first * std::pow(*step, n) : *first + n * *step;
        if (!multiplies && std::abs(value) < kRounding * std::abs(*step)) value = 0;
        values.push_back(fmt::format("{:.14g}", value));
    }
    return values;
}

}  // namespace

Variation parse_variation(const std::string& argument) {
    const std::size_t equals = argument.find('=');
    if (equals == std::string::npos)
        fail(argument, "there are no values; write KEY.PATH=V1,V2,...");
    Variation variation{std::string(io::trimmed(argument.substr(0, equals))), {}};
    std::set<std::string> seen;
    for (const std::string& item : split(argument.substr(equals + 1), ',')) {
        if (item.empty()) fail(variation.key, "a value is empty; write KEY.PATH=V1,V2,...");
        if (item.size() == 3 && item[0] == '0' &&
            item.find_first_not_of("0123456789") == std::string::npos)
            fail(variation.key,
                 item + " looks like part of a number; write nothing between thousands");
        for (const std::string& value : expand(variation.key, item)) {
            if (!seen.insert(value).second)
                fail(variation.key, value + " is there twice; remove one");
            variation.values.push_back(value);
        }
        if (seen.size() > kMostPoints) break;  // `combinations` refuses it
    }
    return variation;
}

std::vector<std::vector<std::string>> combinations(const std::vector<Variation>& variations) {
    std::set<std::string> keys;
    std::vector<std::vector<std::string>> points(1);
    for (const Variation& variation : variations) {
        for (const std::string& earlier : keys) {
            if (earlier == variation.key)
                fail(earlier, "is varied twice; give all its values at once");
            if (earlier.starts_with(variation.key + "."))
                fail(variation.key, fmt::format("would undo --vary {}; put it first", earlier));
        }
        keys.insert(variation.key);
        if (points.size() * variation.values.size() > kMostPoints) {
            fail(
                variation.key,
                fmt::format("this makes more than {} points, the most in a sweep; use fewer values",
                            kMostPoints));
        }
        std::vector<std::vector<std::string>> longer;
        for (const auto& point : points) {
            for (const std::string& value : variation.values)
                longer.emplace_back(point).push_back(value);
        }
        points = std::move(longer);
    }
    return points;
}

}  // namespace ejecta::config
