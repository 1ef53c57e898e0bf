#include "io/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ejecta/error.hpp"
#include "io/heading.hpp"
#include "io/text.hpp"
#include "io/units.hpp"

namespace ejecta::io {

Table Table::from_columns(const std::string& source, NamedValues<std::vector<double>> columns) {
    Table table(source);
    NamedValues<std::size_t> lengths;
    for (auto& given : columns) {
        if (table.has(given.name))
            table.fail(fmt::format("\"{}\" is given twice; remove one", given.name));
        lengths.push_back({given.name, given.value.size()});
        table.columns_.push_back({given.name, std::move(given.value), {}});
    }
    table.rows_ = table.common_length(lengths);
    return table;
}

void Table::interpret(const ColumnKinds& expected) {
    const std::vector<std::string> written = names();
    for (std::size_t n = 0; n < columns_.size(); ++n) {
        const Heading heading(written[n], expected);
        // An alias, such as e or p, gives way to the name itself.
        const bool gives_way = heading.name != Heading(written[n], {}).name &&
                               std::any_of(written.begin(), written.end(), [&](const auto& other) {
                                   return Heading(other, {}).name == heading.name;
                               });
        columns_[n].name = gives_way || heading.kind == nullptr ? folded(written[n]) : heading.name;
        if (gives_way || heading.kind == nullptr) continue;
        for (std::size_t earlier = 0; earlier < n; ++earlier) {
            if (columns_[earlier].name != heading.name) continue;
            fail(fmt::format("the column \"{}\" is there twice; remove one", heading.name));
        }
        if (heading.unit.empty() || heading.kind->unit.empty()) continue;
        const std::string where = fmt::format("the column \"{}\"", shortened(written[n]));
        std::optional<Unit> unit = parse_unit(heading.unit);
        if (!unit) fail(where + ": " + unknown_unit(heading.unit));
        if (unit->powers[0] == -heading.kind->spare_lengths)
            unit->powers[0] += heading.kind->spare_lengths;
        if (unit->powers != parse_unit(heading.kind->unit).value_or(Unit{}).powers) {
            fail(fmt::format("{} is not in a unit of the right kind; give it in {}, or the like",
                             where, heading.kind->unit));
        }
        for (double& value : columns_[n].numbers) value = unit->to_si(value);
    }
}

std::size_t Table::common_length(const NamedValues<std::size_t>& lengths) const {
    const auto longest =
        std::max_element(lengths.begin(), lengths.end(),
                         [](const auto& a, const auto& b) { return a.value < b.value; });
    for (const auto& [name, length] : lengths) {
        if (length == longest->value) continue;
        fail(fmt::format("\"{}\" has {} values and \"{}\" has {}; give one for each row", name,
                         length, longest->name, longest->value));
    }
    return lengths.empty() ? 0 : longest->value;
}

std::vector<std::string> Table::names() const {
    std::vector<std::string> all;
    all.reserve(columns_.size());
    for (const Column& column : columns_) all.push_back(column.name);
    return all;
}

bool Table::has(const std::string& name) const {
    return std::any_of(columns_.begin(), columns_.end(),
                       [&](const Column& c) { return c.name == name; });
}

const Table::Column& Table::column(const std::string& name) const {
    for (const Column& column : columns_) {
        if (column.name == name) return column;
    }
    fail(fmt::format("there is no column \"{}\" among [{}]; add it", name,
                     fmt::join(names(), ", ")));
}

const std::vector<double>& Table::numbers(const std::string& name) const {
    const std::vector<double>& values = column(name).numbers;
    for (std::size_t row = 0; row < rows_; ++row) {
        if (std::isfinite(values[row])) continue;
        const std::string given = text(name, row);
        const bool grouped =
            given.find_first_of("0123456789") != std::string::npos &&
            given.find_first_not_of("0123456789+-.,' \xC2\xA0\xE2\x80\xAF") == std::string::npos;
        fail(row, fmt::format("{} is \"{}\"; give a finite number{}", name, shortened(given),
                              grouped ? ", with nothing between its thousands" : ""));
    }
    return values;
}

std::string Table::text(const std::string& name, std::size_t row) const {
    const Column& found = column(name);
    const bool kept = row < found.texts.size() && !std::isfinite(found.numbers[row]);
    return kept ? found.texts[row] : fmt::format("{}", found.numbers[row]);
}

void Table::fail(const std::string& complaint) const { throw InputError(file_ + ": " + complaint); }

void Table::fail(std::size_t row, const std::string& complaint) const {
    fail(lines_.empty() ? fmt::format("row {}: {}", rows_before_ + row, complaint)
                        : fmt::format("line {}: {}", lines_[row], complaint));
}

}  // namespace ejecta::io
