#include "run/results.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fstream>
#include <map>

#include "config/document.hpp"
#include "io/csv.hpp"
#include "io/files.hpp"
#include "io/units.hpp"
#include "run/registry.hpp"

namespace ejecta::run {
namespace {

/// Those of the wanted columns that it has.
std::map<std::string, HistoryResult::Column> read_columns(const std::filesystem::path& history,
                                                          const std::vector<std::string>& wanted) {
    std::map<std::string, HistoryResult::Column> columns;
    std::ifstream file(history);
    std::vector<HistoryResult::Column*> into;
    std::string line;
    std::getline(file, line);
    for (const std::string& name : io::csv_fields(line, ','))
        into.push_back(std::ranges::count(wanted, name) > 0 ? &columns[name] : nullptr);
    while (std::getline(file, line) && !file.eof()) {
        std::size_t at = 0;
        for (HistoryResult::Column* column : into) {
            if (column != nullptr) column->push_back(std::strtod(line.c_str() + at, nullptr));
            at = std::min(line.find(',', at), line.size() - 1) + 1;
        }
    }
    return columns;
}

}  // namespace

NamedValues<Result> results_of_history(const Configuration& resolved,
                                       const std::filesystem::path& history) {
    const config::Document document(resolved.json(), resolved.source());
    const std::vector<HistoryResult>& wanted = kind_of(document.root()).history_results;
    if (wanted.empty()) return {};
    std::vector<std::string> names{"time"};
    for (const HistoryResult& one : wanted) names.push_back(one.column);
    auto columns = read_columns(history, names);
    NamedValues<Result> found;
    for (const HistoryResult& one : wanted) {
        if (columns[one.column].empty() ||
            std::ranges::count(found, one.name, &Named<Result>::name) > 0)
            continue;
        if (const double value = one.reduce(columns["time"], columns[one.column]);
            !std::isnan(value))
            found.push_back({one.name, {value, one.unit}});
    }
    return found;
}

void write_listings(const std::filesystem::path& folder, const NamedValues<Listing>& listings) {
    for (const auto& [name, listing] : listings) {
        std::vector<std::string> header;
        for (const auto& column : listing.columns) header.push_back(column.name);
        if (listing.materials) header.emplace_back("material");
        std::string text = io::csv_line(header);
        for (std::size_t row = 0; row < listing.columns[0].value.size(); ++row) {
            for (const auto& column : listing.columns)
                fmt::format_to(std::back_inserter(text), "{},", column.value[row] + 0.0);
            if (listing.materials) text += (*listing.materials)[row] + ",";
            text.back() = '\n';
        }
        io::write_text(folder / (name + ".csv"), text);
    }
}

std::string result_lines(const NamedValues<Result>& values) {
    std::size_t widest = 0;
    for (const auto& one : values) widest = std::max(widest, one.name.size());
    std::string lines;
    for (const auto& [name, result] : values)
        lines +=
            fmt::format("  {:<{}}  {}\n", name, widest,
                        std::isnan(result.value) ? "not measured"
                                                 : io::quantity_text(result.value, result.unit));
    return lines;
}

}  // namespace ejecta::run
