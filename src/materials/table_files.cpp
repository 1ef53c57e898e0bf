#include "materials/table_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ejecta/error.hpp"
#include "io/lines.hpp"
#include "io/table.hpp"
#include "io/text.hpp"

namespace ejecta {
namespace {

constexpr const char* kDamaged = "the table is damaged, so copy it afresh";
constexpr double kWholeState = 301;  // SESAME's number for that record

/// The numbers after the present line.
class TableNumbers {
public:
    enum class Cut { kAtBlanks, kByColumn };

    TableNumbers(io::Lines& lines, Cut cut) : lines_(lines), cut_(cut) {}

    double next() {
        while (place_ == fields_.size()) {
            if (!lines_.advance())
                lines_.fail(fmt::format("it ends before the table does; {}", kDamaged));
            fields_ = cut_ == Cut::kByColumn ? columns_of(lines_.text()) : lines_.words();
            place_ = 0;
        }
        return lines_.number(fields_[place_++], kDamaged);
    }

    std::size_t count() {
        constexpr double kMost = 1e4;
        const double value = next();
        if (value < 2 || value > kMost || value != std::floor(value))
            lines_.fail(fmt::format("{} is not a count from 2 to {}; {}", value, kMost, kDamaged));
        return static_cast<std::size_t>(value);
    }

    std::vector<double> axis(std::size_t size, double unit, const char* what) {
        std::vector<double> values;
        while (values.size() < size) {
            const double value = next() * unit;
            if (value < (values.empty() ? 0 : values.back()))
                lines_.fail(fmt::format("the {} do not rise from zero; {}", what, kDamaged));
            values.push_back(value);
        }
        return values;
    }

    std::vector<double> block(std::size_t size, double unit) {
        std::vector<double> values;
        while (values.size() < size) values.push_back(next() * unit);
        return values;
    }

    void expect_end_of_line() const {
        if (place_ != fields_.size())
            lines_.fail(fmt::format("it has too many numbers; {}", kDamaged));
    }

private:
    /// Five fields that may touch, and then flags. The first exponent shows their width.
    static std::vector<std::string_view> columns_of(std::string_view line) {
        constexpr std::size_t kNarrow = 15;
        constexpr std::size_t kWide = 22;
        const auto has_width = [&](std::size_t width) {
            return line.size() >= width && line[2] == '.' &&
                   (line[width - 3] == '+' || line[width - 3] == '-' || line[width - 4] == '+' ||
                    line[width - 4] == '-');
        };
        const std::size_t width = has_width(kNarrow) ? kNarrow : has_width(kWide) ? kWide : 0;
        if (width == 0) return io::words_of(line);
        std::vector<std::string_view> fields;
        for (std::size_t first = 0; first < 5 * width && first + width <= line.size();
             first += width)
            fields.push_back(io::trimmed(line.substr(first, width)));
        return fields;
    }

    io::Lines& lines_;
    Cut cut_;
    std::vector<std::string_view> fields_;
    std::size_t place_ = 0;
};

/// Record 301, in g/cm³, K, GPa and MJ/kg. Returns how many arrays a record of `words` has.
double read_whole_state(io::Lines& lines, TableNumbers::Cut cut, double words,
                        ThermalTable& table) {
    TableNumbers numbers(lines, cut);
    const std::size_t densities = numbers.count();
    const std::size_t temperatures = numbers.count();
    const double arrays = (words - static_cast<double>(2 + densities + temperatures)) /
                          static_cast<double>(densities * temperatures);
    if (arrays != 2 && arrays != 3 && arrays != 4)
        lines.fail(
            fmt::format("{} densities by {} temperatures do not make the record's {} words; {}",
                        densities, temperatures, words, kDamaged));
    table.densities = numbers.axis(densities, 1e3, "densities");
    table.temperatures = numbers.axis(temperatures, 1, "temperatures");
    table.pressures = numbers.block(densities * temperatures, 1e9);
    table.energies = numbers.block(densities * temperatures, 1e6);
    return arrays;
}

bool is_whole_number(std::string_view word) {
    return !word.empty() && word.size() < 10 &&
           std::ranges::all_of(word, [](char c) { return c >= '0' && c <= '9'; });
}

/// A flag, the material, the record's number and its count of words.
bool is_sesame_header(const std::vector<std::string_view>& words) {
    return words.size() >= 4 && words[0].size() == 1 && words[2].size() == 3 &&
           std::all_of(words.begin(), words.begin() + 4, is_whole_number);
}

ThermalTable read_sesame(io::Lines lines, const std::string& source,
                         std::optional<std::int64_t> wanted) {
    ThermalTable table;
    std::vector<std::int64_t> materials;
    do {
        const std::vector<std::string_view> words = lines.words();
        if (!is_sesame_header(words) || lines.number(words[2], kDamaged) != kWholeState) continue;
        materials.push_back(std::llround(lines.number(words[1], kDamaged)));
        if (materials.back() == wanted.value_or(materials[0]))
            read_whole_state(lines, TableNumbers::Cut::kByColumn, lines.number(words[3], kDamaged),
                             table);
    } while (lines.advance());
    if (materials.empty())
        throw InputError(
            source + ": it has no record 301, the whole equation of state; give a file that has");
    if (table.densities.empty() || (!wanted && materials.size() > 1))
        throw InputError(fmt::format("{}: it has the materials {}; give one of them as `material`",
                                     source, fmt::join(materials, ", ")));
    return table;
}

/// Nothing if it is the EXT file, which lacks the pressure and the energy.
std::optional<ThermalTable> read_stewart(io::Lines lines) {
    while (lines.advance()) {
        const std::string bare = io::replaced(lines.text(), "=", " ");
        const std::vector<std::string_view> words = io::words_of(bare);
        if (words.size() != 5 || words[0] != "RECORD" || io::finite_number(words[2]) != kWholeState)
            continue;
        ThermalTable table;
        if (read_whole_state(lines, TableNumbers::Cut::kAtBlanks, lines.number(words[4], kDamaged),
                             table) == 4)
            return std::nullopt;
        return table;
    }
    lines.fail(fmt::format("it ends with no RECORD 301; {}", kDamaged));
}

ThermalTable read_twin_of_ext(const std::filesystem::path& path) {
    const std::filesystem::path twin =
        path.parent_path() /
        io::replaced(io::replaced(path.filename().string(), "EXT", "STD"), "ext", "std");
    if (twin != path && std::filesystem::is_regular_file(twin)) {
        const std::string text = io::read_text(twin, io::Table::kMostBytes);
        if (std::optional<ThermalTable> table = read_stewart({text, twin.string()}))
            return std::move(*table);
    }
    throw InputError(path.string() +
                     ": it is an EXT table, which has no pressure or energy; put its STD file "
                     "beside it, or name that");
}

/// From the line before the counts. Each point has a line: energy, pressure, sound speed and
/// entropy.
ThermalTable read_swift(io::Lines lines) {
    TableNumbers numbers(lines, TableNumbers::Cut::kAtBlanks);
    const std::size_t densities = numbers.count();
    const std::size_t temperatures = numbers.count();
    ThermalTable table;
    table.densities = numbers.axis(densities, 1, "densities");
    table.temperatures = numbers.axis(temperatures, 1, "temperatures");
    numbers.expect_end_of_line();
    while (table.energies.size() < densities * temperatures) {
        if (!lines.advance())
            lines.fail(fmt::format("it ends before the table does; {}", kDamaged));
        const std::vector<std::string_view> words = lines.words();
        if (words.size() != 4)
            lines.fail(fmt::format("it has {} numbers, not 4; {}", words.size(), kDamaged));
        table.energies.push_back(lines.number(words[0], kDamaged));
        table.pressures.push_back(lines.number(words[1], kDamaged));
    }
    if (lines.advance()) lines.fail(fmt::format("it goes on after the table's end; {}", kDamaged));
    return table;
}

}  // namespace

std::optional<ThermalTable> parse_thermal_table(std::string_view text,
                                                const std::filesystem::path& path,
                                                std::optional<std::int64_t> material) {
    io::Lines before(text, path.string());
    io::Lines lines = before;
    if (!lines.advance()) return std::nullopt;
    std::vector<std::string_view> words = lines.words();
    if (words[0] == "INDEX" && lines.text().find("MATID") != std::string_view::npos) {
        std::optional<ThermalTable> table = read_stewart(lines);
        return table ? std::move(*table) : read_twin_of_ext(path);
    }
    const bool has_version = words.size() == 2 && io::folded(words[0]) == "version";
    if (has_version ||
        (words.size() == 1 && is_whole_number(words[0]))) {  // SESAME's, or SWIFT's date
        before = lines;
        lines.advance();
        words = lines.words();
    }
    if (is_sesame_header(words)) return read_sesame(lines, path.string(), material);
    if (words.size() == 2 && is_whole_number(words[0]) && is_whole_number(words[1]))
        return read_swift(before);
    return std::nullopt;
}

}  // namespace ejecta
