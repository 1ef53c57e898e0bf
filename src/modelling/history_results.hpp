// Results that are read off a run's history.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace ejecta {

/// It is left out if the history lacks the column, if it is NaN, or if an earlier one has its name.
struct HistoryResult {
    using Column = std::vector<double>;

    std::string name;
    std::string column;
    std::string unit;
    std::function<double(const Column& times, const Column& values)> reduce;
};

/// Under the column's own name.
[[nodiscard]] HistoryResult last_value(const std::string& column, const std::string& unit = "");
/// The same, over the second half of the time.
[[nodiscard]] HistoryResult late_mean(const std::string& column, const std::string& unit = "");

}  // namespace ejecta
