// Where the grid lies: from a cell and an offset to a position, and back.
#pragma once

#include "exec/math.hpp"

namespace ejecta::pic {

/// Along one axis. Cells are counted from 1, and those beyond an end are like the last.
struct Ruler {
    double lower;
    double mean_side;
    const double* edges;  ///< null if the cells are all alike
    double per_edge_unit;
    Index cells;

    [[nodiscard]] EJECTA_HD double side(Index coordinate) const {
        if (edges == nullptr) return mean_side;
        const Index cell = clamp(coordinate, 1, cells);
        return (edges[cell] - edges[cell - 1]) * per_edge_unit;
    }

    /// An offset outside its cell is measured in the cells that it has entered.
    [[nodiscard]] EJECTA_HD double position(Index coordinate, double offset) const {
        if (edges == nullptr) return lower + (coordinate - 1 + offset) * mean_side;
        const auto cell = static_cast<Index>(clamp(coordinate + floor(offset), 1.0, 1.0 * cells));
        return edges[cell - 1] * per_edge_unit + (coordinate - cell + offset) * side(cell);
    }

    /// How many cells lie between the lower end and a position.
    [[nodiscard]] EJECTA_HD double in_cells(double x) const {
        if (edges == nullptr) return (x - lower) / mean_side;
        Index below = 0;
        for (Index above = cells; above - below > 1;) {
            const Index middle = below + (above - below) / 2;
            (edges[middle] * per_edge_unit <= x ? below : above) = middle;
        }
        return below + (x - edges[below] * per_edge_unit) / side(below + 1);
    }
};

/// In the solver's units.
template <int D>
using Frame = Vec<Ruler, D>;

/// The mean of r to the power `curvature`, over a stretch of radii.
EJECTA_HD double mean_radial_weight(int curvature, double middle, double width) {
    return curvature == 0 ? 1 : curvature == 1 ? middle : square(middle) + square(width) / 12;
}

/// The factor in the volume of a thin ring or shell that is moved to another radius.
EJECTA_HD double ring_growth(int curvature, double from, double to) {
    return curvature == 0 ? 1 : curvature == 1 ? to / from : square(to / from);
}

/// How far beyond its middle the centroid of such a ring or shell lies.
EJECTA_HD double centroid_beyond_middle(int curvature, double middle, double width) {
    return square(width) / (12 * mean_radial_weight(curvature, middle, width)) *
           (curvature == 2 ? 2 * middle : curvature);
}

}  // namespace ejecta::pic
