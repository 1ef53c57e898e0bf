#pragma once

#include "ejecta/state.hpp"
#include "modelling/schedule.hpp"

namespace ejecta::run {

/// Drops the fields and particles that were not asked for. A name also chooses its standard error
/// and its numbered kin, as "winding" does "winding_0".
[[nodiscard]] Snapshot selected(Snapshot snapshot, const Selection& selection);

/// A warning for each record that is named, and that the snapshot lacks.
[[nodiscard]] std::vector<std::string> absent_records(const Snapshot& snapshot,
                                                      const Selection& selection);

}  // namespace ejecta::run
