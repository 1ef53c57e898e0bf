// Tables as spreadsheets and people write them.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <tuple>

#include "io/csv.hpp"
#include "io/heading.hpp"
#include "io/table.hpp"
#include "io/text.hpp"
#include "io/units.hpp"

namespace ejecta::io {
namespace {

class CsvLines {
public:
    explicit CsvLines(std::string_view whole) : rest_(whole) {}

    bool next() {
        if (rest_.empty()) return false;
        text = rest_.substr(0, rest_.find('\n'));
        rest_.remove_prefix(std::min(text.size() + 1, rest_.size()));
        ++number;
        return true;
    }

    [[nodiscard]] bool is_blank() const {
        return trimmed(text).find_first_not_of(" \t,;|\"") == std::string_view::npos;
    }
    /// A row that begins with a spreadsheet's error, such as #DIV/0! or #N/A, is not one.
    [[nodiscard]] bool is_comment() const {
        const std::string_view line = trimmed(text);
        if (!line.starts_with('#')) return false;
        const std::size_t end = line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?", 1);
        return end < 3 || end != line.find_first_of(",;\t|") || end == std::string_view::npos;
    }

    std::string_view text;
    std::size_t number = 0;

private:
    std::string_view rest_;
};

struct Header {
    CsvLines line;
    char separator = ',';
    std::vector<std::string> names;
    std::ptrdiff_t known = 0;
};

/// With blanks between the names, a unit comes apart from its name, and perhaps in pieces.
std::vector<std::string> headings_in(std::string_view line, char separator) {
    std::vector<std::string> names;
    int open = 0;
    for (std::string& field : csv_fields(line, separator)) {
        const bool goes_on = separator == ' ' && !names.empty() &&
                             (open > 0 || field.starts_with('[') || field.starts_with('('));
        for (const char c : field) open += c == '[' || c == '(' ? 1 : c == ']' || c == ')' ? -1 : 0;
        if (goes_on) {
            names.back() += " " + field;
        } else {
            names.push_back(std::move(field));
        }
    }
    return names;
}

/// Spreadsheets and loggers often put the units in a row of their own, under the names.
void join_row_of_units(Header& header) {
    CsvLines below = header.line;
    if (!below.next()) return;
    const std::string_view text = trimmed(below.text).substr(below.is_comment() ? 1 : 0);
    std::vector<std::string> units = csv_fields(text, header.separator);
    if (units.size() != header.names.size()) return;
    int lengths_and_so_on = 0;
    for (std::string& unit : units) {
        if (csv_number(unit) && unit != "1") return;
        if (unit.size() > 1 && unit.find_first_of("[(") == 0)
            unit = unit.substr(1, unit.size() - 2);
        const std::optional<Unit> known = parse_unit(unit);
        lengths_and_so_on += known && known->powers != Unit{}.powers ? 1 : 0;
    }
    if (lengths_and_so_on < 2) return;
    for (std::size_t n = 0; n < units.size(); ++n) {
        if (!units[n].empty()) header.names[n] += " [" + units[n] + "]";
    }
    header.line = below;
}

/// The first of the lines that name the most of the expected columns. A comment, as NumPy makes of
/// a header, serves only if no other line names two.
Header find_header(std::string_view text, const ColumnKinds& expected) {
    constexpr int kMostTitleLines = 100;
    Header best{CsvLines(text), ',', {}};
    using Score = std::tuple<bool, std::ptrdiff_t, bool>;
    Score best_score{false, -1, false};
    int titles = 0;
    for (CsvLines line(text); titles < kMostTitleLines && line.next();) {
        if (line.is_blank()) continue;
        titles += line.is_comment() ? 0 : 1;
        for (const char separator : {',', ';', '\t', '|', ' '}) {
            std::vector<std::string> names = headings_in(
                line.is_comment() ? trimmed(line.text).substr(1) : line.text, separator);
            std::set<const ColumnKind*> kinds{nullptr};
            for (const std::string& name : names) {
                // A whole header, cut at the wrong separator, can look like one name and its unit.
                const Heading heading(name, expected);
                if (heading.unit.find_first_of(",;\t|[") == std::string::npos &&
                    heading.unit.find(") ") == std::string::npos)
                    kinds.insert(heading.kind);
            }
            const std::ptrdiff_t known = std::ssize(kinds) - 1;
            // Prose names columns too, so with blanks between them nearly every word must be one.
            const bool is_prose = separator == ' ' && 2 * known <= std::ssize(names);
            const Score score{!line.is_comment() && known >= 2, known, !line.is_comment()};
            if (is_prose || score <= best_score) continue;
            best = {line, separator, std::move(names)};
            best_score = score;
        }
    }
    best.known = std::get<1>(best_score);
    return best;
}

}  // namespace

class Table::CsvReader {
public:
    CsvReader(Table& table, const Header& header)
        : table_(table), header_(header), doubts_(header.names.size()) {
        if (header.names.size() > kMostColumns)
            table.fail(fmt::format(
                "there are more than {} columns; remove those that are not needed", kMostColumns));
        for (const std::string& name : header.names) {
            if (name.empty()) continue;
            if (table.has(name))
                table.fail(
                    fmt::format("the column \"{}\" is there twice; remove one", shortened(name)));
            table.columns_.push_back({name, {}, {}});
        }
    }

    void add_row(const CsvLines& line) {
        table_.lines_.push_back(line.number);
        std::vector<std::string> fields = csv_fields(line.text, header_.separator);
        const auto has_no_name = [&](std::size_t n) {
            return n >= header_.names.size() || header_.names[n].empty();
        };
        while (!fields.empty() && fields.back().empty() && has_no_name(fields.size() - 1))
            fields.pop_back();
        std::size_t column = 0;
        for (std::size_t n = 0; n < fields.size(); ++n) {
            // A first column with no name numbers the rows.
            if (has_no_name(n) && (n == 0 || fields[n].empty())) continue;
            if (has_no_name(n)) refuse_shape(fields.size());
            add(column++, fields[n]);
        }
        if (column != table_.columns_.size()) refuse_shape(fields.size());
        ++table_.rows_;
    }

    /// A mark is taken for the decimal one only if that is not a guess.
    void check_marks() const {
        if (point_ && comma_) {
            table_.fail(
                fmt::format("line {} has {} and line {} has {}; write every decimal with the same "
                            "mark, and nothing between thousands",
                            point_->line, point_->text, comma_->line, comma_->text));
        }
        for (const Doubt& doubt : doubts_) {
            if (!doubt.example || doubt.is_settled) continue;
            table_.fail(fmt::format(
                "line {}: {} may be a decimal or a number of thousands; write decimals with a {}, "
                "and nothing between thousands",
                doubt.example->line, doubt.example->text, usual_mark() == ',' ? "comma" : "point"));
        }
    }

private:
    struct Example {
        std::string text;
        std::size_t line;
    };

    /// Over a column's use of the unusual mark, until a number shows that it is the decimal one.
    struct Doubt {
        std::optional<Example> example;
        bool is_settled = false;
    };

    [[nodiscard]] char usual_mark() const { return header_.separator == ';' ? ',' : '.'; }

    [[noreturn]] void refuse_shape(std::size_t values) const {
        table_.fail(
            table_.rows_,
            fmt::format(
                "there are {} values under {} names; give one for each, parted as the names are{}",
                values, table_.columns_.size(),
                header_.separator == ',' ? ", and write decimals with a point" : ""));
    }

    void add(std::size_t place, const std::string& field) {
        Column& column = table_.columns_[place];
        const std::optional<CsvNumber> number = csv_number(field);
        column.numbers.push_back(number ? number->value : std::numeric_limits<double>::quiet_NaN());
        if (!std::isfinite(column.numbers.back())) {
            column.texts.resize(table_.rows_);
            column.texts.push_back(field);
        } else if (number->mark != 0) {
            const auto note = [&](std::optional<Example>& first) {
                if (!first) first = {shortened(field), table_.lines_.back()};
            };
            note(number->mark == '.' ? point_ : comma_);
            if (number->mark == usual_mark()) return;
            note(doubts_[place].example);
            doubts_[place].is_settled = doubts_[place].is_settled || !number->might_group;
        }
    }

    Table& table_;
    const Header& header_;
    std::optional<Example> point_;
    std::optional<Example> comma_;
    std::vector<Doubt> doubts_;
};

Table Table::from_csv(const std::filesystem::path& path, const ColumnKinds& expected) {
    return from_csv_text(read_text(path, kMostBytes), path.string(), expected);
}

Table Table::from_csv_text(std::string_view text, const std::string& source,
                           const ColumnKinds& expected) {
    Table table(source);
    Header header = find_header(text, expected);
    if (header.known <= 0) {
        std::vector<std::string> names;
        for (const ColumnKind& kind : expected) names.push_back(kind.name);
        table.fail(fmt::format(
            "there is no header; begin with a line that names the columns, from among {}",
            fmt::join(names, ", ")));
    }
    // Rows above the header would otherwise be dropped without a word.
    for (CsvLines line(text); line.next() && line.number < header.line.number;) {
        const std::vector<std::string> fields = csv_fields(line.text, header.separator);
        if (std::count_if(fields.begin(), fields.end(), csv_number) <
            std::max<std::ptrdiff_t>(std::ssize(header.names) - 1, 2))
            continue;
        if (!line.is_comment())
            table.fail(
                fmt::format("line {} holds values, but the names of the columns are on line {}; "
                            "put the names first",
                            line.number, header.line.number));
    }
    join_row_of_units(header);
    CsvReader reader(table, header);
    for (CsvLines line = header.line; line.next();) {
        if (!line.is_blank() && !line.is_comment()) reader.add_row(line);
    }
    reader.check_marks();
    table.interpret(expected);
    return table;
}

}  // namespace ejecta::io
