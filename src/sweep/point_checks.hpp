// What is found out about a sweep's points before any starts.
#pragma once

#include "run/capacity_check.hpp"
#include "sweep/sweep.hpp"

namespace ejecta::sweep {

struct CheckedPoint {
    std::size_t index;
    exec::DeviceKind device;
    double particles;
    run::Needs needs;
    std::vector<std::string> warnings{};
    bool is_seeded = false;  ///< whether its regions were evaluated at every particle
};

/// Those of `indices` that have work left. Throws InputError, naming the point, if one is at fault.
[[nodiscard]] std::vector<CheckedPoint> check_points(const SweepFolder& sweep,
                                                     std::vector<std::size_t> indices,
                                                     const SweepOptions& options);

/// A line for each, and their sum.
void report_sizes(const SweepFolder& sweep, const std::vector<CheckedPoint>& points,
                  std::ostream& report, std::ostream& messages);
void warn_of_disk(const SweepFolder& sweep, const std::vector<CheckedPoint>& points,
                  std::ostream& messages);

}  // namespace ejecta::sweep
