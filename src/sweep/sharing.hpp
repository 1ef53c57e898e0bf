#pragma once

#include "sweep/sweep.hpp"

namespace ejecta::sweep {

/// How the jobs share the machine.
struct Sharing {
    std::vector<std::string> devices;
    int jobs = 1;
    int threads = 1;
};

[[nodiscard]] Sharing share_out(const SweepOptions& options, std::size_t points);

}  // namespace ejecta::sweep
