#pragma once

#include "modelling/history_results.hpp"

namespace ejecta::chain {

[[nodiscard]] std::vector<HistoryResult> history_results();

}  // namespace ejecta::chain
