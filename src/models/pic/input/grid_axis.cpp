#include "models/pic/input/grid_axis.hpp"

#include <algorithm>

namespace ejecta::pic {

bool GridAxis::has(BoundaryRole role, int end) const {
    return roles[end] == role || std::ranges::count(parts[end], role, &SidePart::role) > 0;
}

Ruler GridAxis::ruler(double unit) const {
    return {lower / unit, (upper - lower) / cells / unit, is_graded() ? edges->data() : nullptr,
            1 / unit, cells};
}

double GridAxis::side(Index cell) const {
    return ruler().side(is_periodic() ? periodic_cell(cell, cells) : cell);
}

double GridAxis::least_side() const {
    double least = side(1);
    for (Index cell = 2; is_graded() && cell <= cells; ++cell) least = std::min(least, side(cell));
    return least;
}

double GridAxis::greatest_side() const {
    double most = side(1);
    for (Index cell = 2; is_graded() && cell <= cells; ++cell) most = std::max(most, side(cell));
    return most;
}

Index GridAxis::cell_nearest(double x) const {
    return 1 + static_cast<Index>(std::clamp(ruler().in_cells(x), 0.0, cells - 1.0));
}

}  // namespace ejecta::pic
