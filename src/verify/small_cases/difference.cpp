#include "verify/small_cases/difference.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "ejecta/error.hpp"

namespace ejecta::small_cases {
namespace {

double relative_difference(const std::vector<double>& values, const std::vector<double>& wanted) {
    constexpr double kUnlike = std::numeric_limits<double>::infinity();
    if (values.size() != wanted.size()) return kUnlike;
    double scale = 0;
    double difference = 0;
    for (std::size_t n = 0; n < values.size(); ++n) {
        if (!std::isfinite(values[n]) || !std::isfinite(wanted[n])) return kUnlike;
        scale = std::max(scale, std::abs(wanted[n]));
        difference = std::max(difference, std::abs(values[n] - wanted[n]));
    }
    return difference == 0 ? 0 : difference / scale;
}

NamedValues<std::vector<double>> all_results(const Results& results) {
    NamedValues<std::vector<double>> all;
    for (const auto& [name, result] : results.values)
        all.push_back({name, std::vector(std::isnan(result.value) ? 0 : 1, result.value)});
    for (const auto& [name, listing] : results.listings) {
        for (const auto& [heading, column] : listing.columns) {
            all.push_back({fmt::format("{} {}", name, heading), column});
            // As with a result, NaN is a member's that could not be measured.
            if (name == "members")
                std::erase_if(all.back().value, [](double value) { return std::isnan(value); });
        }
    }
    return all;
}

}  // namespace

NamedValues<std::vector<double>> all_values(const Snapshot& snapshot) {
    NamedValues<std::vector<double>> all;
    // A vector's components stay together, so that one that is all round-off is judged fairly.
    const auto add = [&](const std::string& name, const Record& record, const auto& arrange) {
        std::vector<double> values;
        for (const auto& component : record.components) arrange(component.value, values);
        all.push_back({name, values});
    };
    for (const auto& [name, record] : snapshot.mesh.value_or(Mesh{}).records) {
        add("mesh " + name, record,
            [](const auto& from, auto& to) { to.insert(to.end(), from.begin(), from.end()); });
    }
    for (const auto& [material, species] : snapshot.species) {
        std::map<std::uint64_t, std::size_t> by_id;
        for (std::size_t n = 0; n < species.ids.size(); ++n) by_id[species.ids[n]] = n;
        if (by_id.size() != species.ids.size()) throw Error("two particles have one id");
        for (const auto& [name, record] : species.records) {
            add(std::string(material).append(" ").append(name), record,
                [&](const auto& from, auto& to) {
                    for (const auto& entry : by_id) to.push_back(from[entry.second]);
                });
        }
    }
    return all;
}

NamedValues<double> differences(const Snapshot& actual, const Snapshot& expected) {
    const NamedValues<std::vector<double>> found = all_values(actual);
    NamedValues<double> all;
    for (const auto& [name, wanted] : all_values(expected))
        all.push_back({name, relative_difference(found.get(name), wanted)});
    return all;
}

NamedValues<double> differences(const Results& actual, const Results& expected) {
    NamedValues<std::vector<double>> found = all_results(actual);
    NamedValues<double> all;
    for (auto& [name, wanted] : all_results(expected)) {
        // Rounding may swap two rows.
        std::vector<double> values = found.get(name);
        std::ranges::sort(values);
        std::ranges::sort(wanted);
        all.push_back({name, relative_difference(values, wanted)});
    }
    return all;
}

std::string exact_text(const Results& results) {
    std::string text;
    for (const auto& [name, values] : all_results(results))
        text += fmt::format("{}: {}\n", name, fmt::join(values, " "));
    return text;
}

}  // namespace ejecta::small_cases
