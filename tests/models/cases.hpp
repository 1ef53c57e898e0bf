#pragma once

#include "support.hpp"

namespace ejecta::test {

/// A small, lively run of each feature of every model but PIC, short enough for a simulated GPU.
[[nodiscard]] NamedValues<Configuration> model_cases();

}  // namespace ejecta::test
