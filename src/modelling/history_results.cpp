#include "modelling/history_results.hpp"

namespace ejecta {

HistoryResult last_value(const std::string& column, const std::string& unit) {
    return {column, column, unit,
            [](const auto& /*times*/, const auto& values) { return values.back(); }};
}

HistoryResult late_mean(const std::string& column, const std::string& unit) {
    return {column, column, unit, [](const auto& times, const auto& values) {
                double sum = 0;
                double count = 0;
                for (std::size_t n = 0; n < times.size(); ++n) {
                    if (2 * times[n] < times.back()) continue;
                    sum += values[n];
                    ++count;
                }
                return sum / count;
            }};
}

}  // namespace ejecta
