// The syntax of delimited text, to read and to write.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ejecta::io {

inline constexpr std::size_t kMostColumns = 1000;

/// Trimmed and unquoted, and at most one more than kMostColumns. A space as the separator stands
/// for any run of blanks.
[[nodiscard]] std::vector<std::string> csv_fields(std::string_view line, char separator);

/// A line in which each field stays one field, and which no spreadsheet takes for a formula.
[[nodiscard]] std::string csv_line(const std::vector<std::string>& fields);

struct CsvNumber {
    double value;
    char mark;         ///< its decimal point or comma, or zero
    bool might_group;  ///< such as 1,234, whose mark might part thousands
};

[[nodiscard]] std::optional<CsvNumber> csv_number(std::string_view field);

}  // namespace ejecta::io
