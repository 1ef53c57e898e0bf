// `ejecta bench`.
#pragma once

#include <ostream>

#include "ejecta/simulation.hpp"

namespace ejecta::bench {

struct SuiteOptions {
    std::vector<std::string> names;  ///< cases, or "all"; none means the default ones
    DeviceChoice device;
    std::vector<double> particles;  ///< none means a size that suits the device
    std::int64_t steps = 40;
    int rounds = 1;
    bool json = false;
};

[[nodiscard]] std::string list_cases();
void run_suite(const SuiteOptions& options, std::ostream& out, std::ostream& messages);

}  // namespace ejecta::bench
