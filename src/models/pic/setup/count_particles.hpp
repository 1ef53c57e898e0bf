// Counting and checking a problem's particles on the host, without storing them.
#pragma once

#include <string>
#include <vector>

#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

/// From a few thousand points, so it is quick at any size.
[[nodiscard]] double sample_count(const Problem& problem);
/// The same for each row of nodes along the slowest axis.
[[nodiscard]] std::vector<double> sample_rows(const Problem& problem);

struct ParticleCount {
    double particles = 0;
    std::vector<std::string> warnings;
};

/// Visits every particle. Throws the InputError that seeding would.
[[nodiscard]] ParticleCount count_particles(Problem problem, const std::string& source,
                                            int threads);

}  // namespace ejecta::pic
