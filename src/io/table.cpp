#include "io/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "ejecta/error.hpp"
#include "io/openpmd.hpp"
#include "io/text.hpp"

namespace ejecta::io {
namespace {

constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();

}  // namespace

void Table::extend(const std::string& name, const std::vector<double>& values) {
    if (!has(name)) columns_.push_back({name, {}, {}});
    for (Column& column : columns_) {
        if (column.name == name)
            column.numbers.insert(column.numbers.end(), values.begin(), values.end());
        rows_ = std::max(rows_, column.numbers.size());
    }
}

Table Table::from_hdf5(const std::filesystem::path& path) {
    Table table(path);
    const Hdf5Object file = Hdf5Object::open_file(path);
    const std::vector<std::string> top = file.members();
    if (std::count(top.begin(), top.end(), "data") == 0) {
        for (const std::string& name : top) table.extend(name, file.open(name).read());
    } else {
        const std::vector<std::string> steps = file.open("data").members();
        if (steps.size() != 1)
            table.fail("it does not hold exactly one snapshot; name one that does");
        const Hdf5Object particles = file.open("data/" + steps[0] + "/particles");
        table.extend("material", {});
        for (const std::string& material : particles.members()) {
            const Hdf5Object species = particles.open(material);
            if (species.has_attribute(kStrideAttribute)) {
                table.fail(
                    "it holds only a sample of the particles; give a snapshot whose "
                    "output.particle_stride was 1");
            }
            for (const char* name : {"mass", "density", "specific_internal_energy"}) {
                table.extend(name, species.open(name).read());
            }
            for (const std::string& axis : species.open("position").members()) {
                table.extend(axis, species.open("position/" + axis).read());
                table.extend("velocity_" + axis, species.open("velocity/" + axis).read());
            }
            table.columns_[0].texts.resize(table.rows_, material);
            table.columns_[0].numbers.resize(table.rows_, kNotANumber);
        }
    }
    table.check_lengths();
    return table;
}

Table Table::from_columns(const std::string& source, NamedValues<std::vector<double>> columns) {
    Table table(source);
    for (auto& [name, values] : columns) {
        if (table.has(name)) table.fail(fmt::format("\"{}\" is given twice; remove one", name));
        table.rows_ = std::max(table.rows_, values.size());
        table.columns_.push_back({name, std::move(values), {}});
    }
    table.check_lengths();
    return table;
}

void Table::check_lengths() const {
    for (const Column& column : columns_) {
        if (column.numbers.size() == rows_) continue;
        const auto longest = std::max_element(
            columns_.begin(), columns_.end(),
            [](const Column& a, const Column& b) { return a.numbers.size() < b.numbers.size(); });
        fail(fmt::format("\"{}\" has {} values and \"{}\" has {}; give one for each row",
                         column.name, column.numbers.size(), longest->name, rows_));
    }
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
    fail(lines_.empty() ? fmt::format("row {}: {}", row, complaint)
                        : fmt::format("line {}: {}", lines_[row], complaint));
}

}  // namespace ejecta::io
