#include "models/pic/solver/grid_changes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "ejecta/error.hpp"
#include "models/pic/input/ambient.hpp"

namespace ejecta::pic {
namespace {

/// The fewest that the last doubling put before a far side.
Index new_cells(const Problem& problem) {
    Index fewest = std::numeric_limits<Index>::max();
    for (const GridAxis& axis : problem.axes) {
        const Index below = axis.old_first - 1;
        if (axis.roles[0] == BoundaryRole::kFar) fewest = std::min(fewest, below);
        if (axis.roles[1] == BoundaryRole::kFar)
            fewest = std::min(fewest, axis.cells - axis.old_cells - below);
    }
    return fewest;
}

}  // namespace

void GridChanges::note(const Problem& problem, std::int64_t step) {
    constexpr std::int64_t kMostHasty = 2;
    // A front crosses under a cell in a step, and its foot runs a little ahead of it.
    const std::int64_t steps = step - last_step_;
    const bool is_hasty =
        count_ > 0 && steps <= std::max(new_cells(problem) - kFarSideDepth - 1, 1);
    hasty_ = is_hasty ? hasty_ + 1 : 0;
    if (hasty_ >= kMostHasty) {
        throw RunFailure(fmt::format(
            "step {}: boundaries: the grid keeps doubling, this time after {} step{}, sooner than "
            "any wave could reach a \"far\" side. The matter that the regions put along that side "
            "is moving by itself: it is not a steady wind, or its pressure does not bear its "
            "weight. Balance it, or use \"outflow\" or \"wall\" for that side",
            step, steps, steps == 1 ? "" : "s"));
    }
    ++count_;
    last_step_ = step;
}

void GridChanges::keep(Archive& archive) {
    archive.keep("grid_changes", count_);
    archive.keep_or("grid_changes/last_step", last_step_, 0);
    archive.keep_or("grid_changes/hasty", hasty_, 0);
}

}  // namespace ejecta::pic
