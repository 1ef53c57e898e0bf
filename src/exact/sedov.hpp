#pragma once

#include <vector>

#include "exact/riemann.hpp"

namespace ejecta::exact {

/// Sedov's strong blast in a uniform cold ideal gas, for any gamma above one.
class SedovSolution {
public:
    /// `dimension` is 1, 2 or 3 for a planar, cylindrical or spherical blast. `energy` is that of
    /// the whole blast: both sides of the plane per unit area, or the full circle per unit length.
    SedovSolution(int dimension, double gamma, double energy, double density);

    [[nodiscard]] double shock_radius(double time) const;
    [[nodiscard]] FlowState at(double radius, double time) const;

private:
    /// In units of the shock's radius and speed, and of the density ahead.
    struct Point {
        double radius;
        FlowState state;
    };

    int dimension_;
    double density_;
    double radius_scale_ = 0;
    std::vector<Point> profile_;  ///< from the shock inwards
};

}  // namespace ejecta::exact
