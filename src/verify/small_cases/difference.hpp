#pragma once

#include "ejecta/state.hpp"

namespace ejecta::small_cases {

/// Every number in a snapshot, record by record, with the particles in order of id. Throws Error if
/// an id repeats.
[[nodiscard]] NamedValues<std::vector<double>> all_values(const Snapshot& snapshot);

/// For each record, the largest difference over the largest expected value. It is infinite if they
/// differ in length, or if a value is not finite.
[[nodiscard]] NamedValues<double> differences(const Snapshot& actual, const Snapshot& expected);

/// The same for each result, and for each column of a listing.
[[nodiscard]] NamedValues<double> differences(const Results& actual, const Results& expected);

/// Text that shows every bit of them.
[[nodiscard]] std::string exact_text(const Results& results);

}  // namespace ejecta::small_cases
