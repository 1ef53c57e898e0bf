// What a measure takes for granted, where a problem leaves no doubt.
#pragma once

#include <optional>

#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

/// By material: its own if it is condensed, or less if it starts porous; or else the greatest that
/// it starts with. Zero if there is none.
[[nodiscard]] std::vector<double> unloaded_densities(const Problem& problem);

/// Whether a material is not merely the gas round the others.
[[nodiscard]] bool is_dense(const Problem& problem, const std::vector<double>& densities,
                            std::size_t material);

struct Target {
    measure::Surface surface;
    double projectile_width = 0;  ///< zero if nothing moves
};

/// Where the one moving body will first meet dense matter at rest. If nothing moves, the face of
/// the first dense half-space, or the top of the first dense box.
[[nodiscard]] std::optional<Target> find_target(const Problem& problem);

}  // namespace ejecta::pic
