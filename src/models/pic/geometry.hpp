// Builds, on the host, the tables that tell the kernels the grid's shape and sides.
#pragma once

#include <vector>

#include "models/pic/problem.hpp"
#include "pic/halo.hpp"

namespace ejecta::pic {

/// One axis's factors of Metric, by coordinate and in the solver's units.
struct AxisMetric {
    Vec<std::vector<double>, 2> half;
    std::vector<double> face;
    std::vector<double> corner_width;
    std::vector<double> inverse_cell_width;
    std::vector<double> centre_width;  ///< the integral of a centre's weight
};

[[nodiscard]] AxisMetric axis_metric(const Problem& problem, int axis);

/// The arrays of a Halo.
struct HaloLists {
    std::vector<Index> node;
    std::vector<Index> first_image;
    std::vector<Image> images;
};

enum class NodeKind { kCentre, kCorner };

[[nodiscard]] HaloLists halo_lists(const Problem& problem, NodeKind kind);

}  // namespace ejecta::pic
