// The part of match_exact.hpp for the one-dimensional models, whose keys give their states
// directly.
#pragma once

#include "exact/match_exact.hpp"

namespace ejecta::exact {

[[nodiscard]] bool has_layers(const Configuration& configuration);
/// These need the defaults filled in.
[[nodiscard]] ShockTube layered_tube(const Configuration& configuration);
[[nodiscard]] Blast layered_blast(const Configuration& configuration);

/// Throws an InputError about the key that names the solution.
[[noreturn]] void refuse(const Configuration& configuration, const std::string& complaint);

}  // namespace ejecta::exact
