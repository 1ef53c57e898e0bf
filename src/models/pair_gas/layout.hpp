// The sizes of the cells, the lists and the whole run.
#pragma once

#include "modelling/support/simple_plan.hpp"
#include "models/pair_gas/problem.hpp"
#include "pair_gas/cells.hpp"

namespace ejecta::pair_gas {

struct Layout {
    Vec<AxisCells, 3> axes{};
    Index reach_along_x = 1;

    [[nodiscard]] Index count() const { return axes[0].cells * axes[1].cells * axes[2].cells; }
};

/// At most `most` cells, for `points` within those bounds.
[[nodiscard]] Layout lay_out(const Problem& problem, const Bounds& bounds, double points,
                             double most);
/// A box that changes may come to need more cells than it starts with.
[[nodiscard]] Index most_cells(const Problem& problem);
/// Room for a crowded point's, if the points fill the box evenly. Lists grow if they need more.
[[nodiscard]] double usual_partners(const Problem& problem);
[[nodiscard]] MemoryEstimate estimate_memory(const Problem& problem);

}  // namespace ejecta::pair_gas
