// The cells of Lagrangian flow in one dimension: von Neumann and Richtmyer's scheme, with the
// energy found from the very forces and velocities that move the nodes, so that it is conserved.
#pragma once

#include "force/artificial_viscosity.hpp"
#include "materials/eos/state.hpp"

namespace ejecta::dashpot {

/// Planar, cylindrical or spherical. Areas and volumes are for one radian, or one steradian.
struct Geometry {
    int dimension;

    template <class T>
    [[nodiscard]] EJECTA_HD T area(T x) const {
        if (dimension == 1) return splat<T>(1);
        return dimension == 2 ? x : x * x;
    }

    /// Factorised, so that a thin shell loses no digits.
    template <class T>
    [[nodiscard]] EJECTA_HD T volume(T low, T high) const {
        if (dimension == 3)
            return (high - low) * (low * low + low * high + high * high) * (1.0 / 3);
        return (high - low) * area((low + high) / 2);
    }
};

template <class T>
struct Motion {
    T x;
    T u;
    T mean_u;  ///< over the step that brought it here
};

template <class T>
EJECTA_HD Motion<T> pushed(T x, T u, T acceleration, double dt) {
    const T next_u = u + dt * acceleration;
    const T mean_u = (u + next_u) / 2;
    return {x + dt * mean_u, next_u, mean_u};
}

}  // namespace ejecta::dashpot
