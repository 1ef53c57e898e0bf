#include "sweep/tables.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>

#include "io/csv.hpp"
#include "io/files.hpp"
#include "io/folder_lock.hpp"
#include "io/units.hpp"
#include "sweep/convergence.hpp"

namespace ejecta::sweep {
namespace {

using run::Summary;

/// "abc" and abc are the same value to `--set`.
std::string unquoted(const std::string& value) {
    const auto parsed =
        value.starts_with('"') ? nlohmann::json::parse(value, nullptr, false) : nlohmann::json();
    return parsed.is_string() ? parsed.get<std::string>() : value;
}

std::string number_text(double number) {
    return std::isnan(number) ? "" : fmt::format("{}", number);
}

double result_in(const Summary& summary, const std::string& name) {
    const auto found = std::ranges::find(summary.results, name, &Named<Result>::name);
    return found != summary.results.end() ? found->value.value : std::nan("");
}

struct Study {
    std::string key;
    std::string others;  ///< the values of the other keys
    std::string result;
    std::string unit;
    Convergence found;
};

class Tables {
public:
    explicit Tables(const SweepFolder& sweep)
        : sweep_(sweep), base_(nlohmann::json::parse(sweep.base().json())) {
        for (std::size_t index = 0; index < sweep.size(); ++index) {
            for (const auto& [name, result] :
                 summaries_.emplace_back(sweep.summary_of(index)).results) {
                if (std::ranges::count(units_, name, &Named<std::string>::name) == 0)
                    units_.push_back({name, result.unit});
            }
        }
    }

    [[nodiscard]] std::string of_points() const {
        const std::vector<std::string>& keys = sweep_.keys();
        const bool has_exact =
            base_.contains("exact") || std::ranges::any_of(keys, [](const std::string& key) {
                return key.starts_with("exact");
            });
        const std::vector<std::string> figures{"steps",        "particles",    "particle_steps",
                                               "step_seconds", "wall_seconds", "energy_error"};
        std::vector<std::string> row = keys;
        row.emplace_back("status");
        row.insert(row.end(), figures.begin(), figures.end());
        if (has_exact) row.emplace_back("error");
        row.insert(row.end(), {"folder", "message"});
        for (const auto& result : units_) row.push_back(result.name);
        std::string table = io::csv_line(row);

        const auto text = [](auto number) { return fmt::format("{}", number); };
        for (std::size_t index = 0; index < sweep_.size(); ++index) {
            const Summary& summary = summaries_[index];
            row.clear();
            for (const std::string& value : sweep_.point(index).values)
                row.push_back(unquoted(value));
            row.push_back(summary.status);
            if (summary.status == Summary::kPending) {
                row.resize(row.size() + figures.size());
            } else {
                row.insert(row.end(),
                           {text(summary.progress.step), text(summary.particles),
                            text(summary.progress.particle_steps), text(summary.step_seconds),
                            text(summary.wall_seconds), text(summary.energy_error)});
            }
            if (has_exact) row.push_back(summary.exact_error ? text(*summary.exact_error) : "");
            row.insert(row.end(), {sweep_.point(index).folder,
                                   summary.error.substr(0, summary.error.find('\n'))});
            for (const auto& result : units_)
                row.push_back(number_text(result_in(summary, result.name)));
            table += io::csv_line(row);
        }
        return table;
    }

    [[nodiscard]] std::vector<Study> studies() const {
        std::vector<Study> all;
        for (std::size_t k = 0; k < sweep_.keys().size(); ++k) {
            for (const auto& [others, series] : series_along(k)) {
                for (const auto& [name, unit] : units_) {
                    if (is_mass_in_grid(name)) continue;
                    std::vector<Resolved> points;
                    for (const auto& [spacing, index] : series)
                        points.push_back({spacing, result_in(summaries_[index], name)});
                    if (const auto found = convergence_of(points))
                        all.push_back({sweep_.keys()[k], others, name, unit, *found});
                }
            }
        }
        return all;
    }

private:
    /// It goes by how far the growing cells happen to reach, and tends to nothing.
    [[nodiscard]] bool is_mass_in_grid(const std::string& result) const {
        constexpr std::string_view kSuffix = "_mass";
        return result.ends_with(kSuffix) && base_.contains("materials") &&
               base_["materials"].contains(result.substr(0, result.size() - kSuffix.size()));
    }

    /// The spacings of the points that are done, by the values of the other keys.
    [[nodiscard]] std::map<std::string, std::vector<std::pair<double, std::size_t>>> series_along(
        std::size_t key) const {
        int dimension = 1;
        for (const char* path : {"/grid/cells", "/grid/edges"}) {
            if (const nlohmann::json::json_pointer axes(path); base_.contains(axes))
                dimension = std::max(static_cast<int>(base_[axes].size()), 1);
        }
        std::map<std::string, std::vector<std::pair<double, std::size_t>>> series;
        for (std::size_t index = 0; index < sweep_.size(); ++index) {
            const std::vector<std::string>& values = sweep_.point(index).values;
            const std::optional<double> spacing =
                spacing_of(sweep_.keys()[key], values.at(key), dimension);
            if (!spacing || summaries_[index].status != Summary::kDone) continue;
            std::vector<std::string> others;
            for (std::size_t k = 0; k < values.size(); ++k) {
                if (k != key) others.push_back(sweep_.keys()[k] + " = " + unquoted(values[k]));
            }
            series[fmt::format("{}", fmt::join(others, ", "))].emplace_back(*spacing, index);
        }
        return series;
    }

    const SweepFolder& sweep_;
    nlohmann::json base_;
    std::vector<Summary> summaries_;
    NamedValues<std::string> units_;  ///< of the results
};

}  // namespace

void write_tables(const SweepFolder& sweep) {
    // The summaries are read under the lock, so the last process to write has seen them all.
    const io::FolderLock lock(sweep.path(), io::FolderLock::Wait::kYes);
    const Tables tables(sweep);
    io::write_text(sweep.path() / "sweep.csv", tables.of_points());
    const std::filesystem::path file = sweep.path() / "convergence.csv";
    const std::string header =
        io::csv_line({"key", "others", "result", "verdict", "order", "value", "uncertainty"});
    std::string text = header;
    for (const auto& [key, others, result, unit, found] : tables.studies())
        text += io::csv_line({key, others, result, found.verdict_text(), number_text(found.order),
                              number_text(found.value), number_text(found.uncertainty)});
    if (text != header) {
        io::write_text(file, text);
    } else if (std::string first;
               std::getline(std::ifstream(file), first) && first + "\n" == header) {
        std::filesystem::remove(file);
    }
}

std::string convergence_lines(const SweepFolder& sweep) {
    std::string lines;
    std::string heading;
    for (const auto& [key, others, result, unit, found] : Tables(sweep).studies()) {
        if (found.verdict == Convergence::Verdict::kConstant) continue;
        const std::string own =
            fmt::format("As {} refines{}{}:\n", key, others.empty() ? "" : ", with ", others);
        if (std::exchange(heading, own) != own) lines += own;
        const std::string value = io::quantity_text(found.value, unit);
        const std::string doubt =
            io::quantity_text(std::stod(fmt::format("{:.2g}", found.uncertainty)), unit);
        lines +=
            found.verdict == Convergence::Verdict::kConverges
                ? fmt::format("  {:<22} converges to {} ± {}, at order {:.1f}\n", result, value,
                              doubt, found.order)
                : fmt::format(
                      "  {:<22} does not converge: the finest is {}, and the last three span {}\n",
                      result, value, doubt);
    }
    return lines;
}

}  // namespace ejecta::sweep
