#include "io/lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "ejecta/error.hpp"
#include "io/text.hpp"

namespace ejecta::io {

std::vector<std::string_view> words_of(std::string_view line) {
    constexpr const char* kBlanks = " \t\r";
    std::vector<std::string_view> words;
    for (std::size_t first = line.find_first_not_of(kBlanks); first != std::string_view::npos;) {
        const std::size_t end = line.find_first_of(kBlanks, first);
        words.push_back(line.substr(first, end - first));
        first = line.find_first_not_of(kBlanks, end);
    }
    return words;
}

std::optional<double> finite_number(std::string_view word) {
    std::string plain(word.substr(word.starts_with('+') ? 1 : 0));
    std::ranges::replace_if(
        plain, [](char c) { return c == 'D' || c == 'd'; }, 'e');
    if (const std::size_t sign = plain.find_first_of("+-", 1);
        sign != std::string::npos &&
        std::isdigit(static_cast<unsigned char>(plain[sign - 1])) != 0 && plain.size() == sign + 4)
        plain.insert(sign, "e");
    double value = 0;
    const auto [end, error] = std::from_chars(plain.data(), plain.data() + plain.size(), value);
    if (error != std::errc{} || end != plain.data() + plain.size() || !std::isfinite(value))
        return std::nullopt;
    return value;
}

bool Lines::advance() {
    while (!rest_.empty()) {
        const std::size_t end = std::min(rest_.find('\n'), rest_.size());
        line_ = rest_.substr(0, end);
        rest_.remove_prefix(std::min(end + 1, rest_.size()));
        ++number_;
        if (const std::string_view bare = trimmed(line_); !bare.empty() && bare[0] != '#')
            return true;
    }
    line_ = {};
    return false;
}

double Lines::number(std::string_view word, std::string_view remedy) const {
    if (const std::optional<double> value = finite_number(word)) return *value;
    fail(fmt::format("\"{}\" is not a finite number; {}", shortened(word), remedy));
}

void Lines::fail(std::string_view complaint) const {
    throw InputError(fmt::format("{}: line {}: {}", source_, number_, complaint));
}

}  // namespace ejecta::io
