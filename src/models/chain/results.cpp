#include "models/chain/results.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "models/chain/output.hpp"

namespace ejecta::chain {
namespace {

/// When a mode's energy first peaks again, having left and nearly all come back.
double recurrence_time(const HistoryResult::Column& times, const HistoryResult::Column& energies) {
    const auto has_left = [&](double energy) { return energy < 0.7 * energies[0]; };
    const auto is_back = [&](double energy) { return energy > 0.9 * energies[0]; };
    const auto back =
        std::find_if(std::ranges::find_if(energies, has_left), energies.end(), is_back);
    const auto peak = std::max_element(back, std::find_if(back, energies.end(), has_left));
    const bool is_past =
        back != energies.end() &&
        std::any_of(peak, energies.end(), [&](double energy) { return energy < 0.98 * *peak; });
    // A mode that starts with next to nothing may gain far more, and its wiggles are no recurrence.
    return is_past && std::ranges::max(energies) < 1.2 * energies[0]
               ? times[peak - energies.begin()]
               : std::numeric_limits<double>::quiet_NaN();
}

}  // namespace

Results ChainOutput::results() const {
    Findings findings{EnsembleRow(problem.shape.members)};
    for (const auto& measure : measures) measure->add_findings(findings);
    if (problem.temperature_drop() != 0 && dynamics.samples() > 0) {
        const std::vector<Reading> means = dynamics.totals(Readout::kAveraged);
        findings.members.add("conductivity",
                             [&](Index m) { return means[m][kFlux] / problem.temperature_drop(); });
    }
    NamedValues<Result> values;
    for (const auto& [name, value] : findings.members.values())
        values.push_back({name, {value, ""}});
    Results found = std::move(findings.results);
    found.values.insert(found.values.begin(), values.begin(), values.end());
    if (!problem.lists_members) return found;

    Listing members{{{"member", std::vector<double>(problem.shape.members)}}, {}};
    std::iota(members.columns[0].value.begin(), members.columns[0].value.end(), 0);
    for (const EnsembleRow& own : {findings.members, row()})
        members.columns.insert(members.columns.end(), own.by_member().begin(),
                               own.by_member().end());
    found.values.push_back({"members", {1.0 * problem.shape.members, ""}});
    found.listings.push_back({"members", std::move(members)});
    return found;
}

std::vector<HistoryResult> history_results() {
    constexpr int kModes = 5;
    std::vector<HistoryResult> results;
    for (int mode = 1; mode <= kModes; ++mode)
        results.push_back(
            {"recurrence_time", "mode_energy_" + std::to_string(mode), "", recurrence_time});
    results.insert(results.end(),
                   {late_mean("temperature"), late_mean("pressure"), last_value("effective_modes"),
                    last_value("mean_heat_flux"), last_value("lyapunov_exponent")});
    return results;
}

}  // namespace ejecta::chain
