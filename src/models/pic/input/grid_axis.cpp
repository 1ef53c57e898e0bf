#include "models/pic/input/grid_axis.hpp"

#include <algorithm>

namespace ejecta::pic {

bool GridAxis::has(BoundaryRole role) const {
    return roles[0] == role || roles[1] == role ||
           std::ranges::any_of(parts, [&](const auto& side) {
               return std::ranges::count(side, role, &SidePart::role) > 0;
           });
}

Ruler GridAxis::ruler(double unit) const {
    return {lower / unit, (upper - lower) / cells / unit, is_graded() ? edges->data() : nullptr,
            1 / unit, cells};
}

double GridAxis::side(Index cell) const {
    return ruler().side(is_periodic() ? ((cell - 1) % cells + cells) % cells + 1 : cell);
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
