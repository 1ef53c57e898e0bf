#include "models/chain/results.hpp"

#include <algorithm>
#include <limits>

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
