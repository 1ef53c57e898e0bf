#pragma once

#include <string_view>

#include "ejecta/state.hpp"

namespace ejecta::verify {

/// One value of each particle of a species.
[[nodiscard]] inline std::vector<double> column_of(const Snapshot& snapshot,
                                                   std::string_view species,
                                                   std::string_view record,
                                                   std::string_view component = "") {
    return snapshot.species.get(species).records.get(record).values(component);
}

}  // namespace ejecta::verify
