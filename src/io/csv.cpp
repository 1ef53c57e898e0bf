#include "io/csv.hpp"

#include <algorithm>
#include <charconv>

#include "io/text.hpp"

namespace ejecta::io {

std::vector<std::string> csv_fields(std::string_view line, char separator) {
    if (separator == ' ') line = trimmed(line);
    std::vector<std::string> fields(1);
    bool quoted = false;
    for (std::size_t n = 0; n < line.size() && fields.size() <= kMostColumns; ++n) {
        const char c = separator == ' ' && line[n] == '\t' ? ' ' : line[n];
        if (c == '"' && quoted && line.substr(n + 1).starts_with('"')) {
            fields.back() += line[++n];
        } else if (c == '"') {
            quoted = !quoted;
        } else if (c != separator || quoted) {
            fields.back() += c;
        } else if (separator != ' ' || !fields.back().empty()) {
            fields.emplace_back();
        }
    }
    for (std::string& field : fields) field = std::string(trimmed(field));
    return fields;
}

std::string csv_line(const std::vector<std::string>& fields) {
    std::string line;
    for (std::string field : fields) {
        const std::optional<CsvNumber> number = csv_number(field);
        if (field.find_first_of("=+-@\t\r") == 0 && !number) field.insert(0, "'");
        if (field.find_first_of(",\"\n\r") != std::string::npos) {
            std::string quoted = "\"";
            for (const char c : field) quoted.append(c == '"' ? 2 : 1, c);
            field = quoted + '"';
        }
        line += field + ',';
    }
    if (!line.empty()) line.pop_back();
    return line + '\n';
}

std::optional<CsvNumber> csv_number(std::string_view field) {
    std::string plain = with_plain_minus(field);
    if (plain.starts_with('+') && !plain.starts_with("+-")) plain.erase(0, 1);
    std::replace_if(
        plain.begin(), plain.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');  // Fortran's

    CsvNumber number{0, 0, false};
    if (const std::size_t mark = plain.find_first_of(".,"); mark != std::string::npos) {
        const std::size_t first = plain.starts_with('-') ? 1 : 0;
        number.mark = plain[mark];
        number.might_group = mark > first && mark <= first + 3 && plain[first] != '0' &&
                             plain.size() == mark + 4 &&
                             plain.find_first_not_of("0123456789", mark + 1) == std::string::npos;
        plain[mark] = '.';
    }
    const auto [stop, error] =
        std::from_chars(plain.data(), plain.data() + plain.size(), number.value);
    return error == std::errc{} && stop == plain.data() + plain.size() ? std::optional(number)
                                                                       : std::nullopt;
}

}  // namespace ejecta::io
