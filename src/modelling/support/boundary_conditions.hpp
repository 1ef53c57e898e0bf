// The `boundaries` key of the models of plane materials.
#pragma once

#include "boundary/plane.hpp"
#include "config/schema.hpp"
#include "ejecta/state.hpp"
#include "modelling/support/formula.hpp"

namespace ejecta {

struct BoundaryConditions {
    Vec<Vec<plane::BoundaryKind, 2>, 3> kinds{};
    Vec<Vec<Formula, 2>, 3> speeds;

    [[nodiscard]] bool periodic(int axis) const {
        return kinds[axis][0] == plane::BoundaryKind::kPeriodic;
    }
    /// Inwards. Throws RunFailure unless it is finite.
    [[nodiscard]] double speed(int axis, int end, double time) const;
    /// See Drive::resolved_until.
    [[nodiscard]] double steady_until(double from, double to) const;
    /// With the speeds at that time.
    [[nodiscard]] plane::Boundaries sides(double time, const Vec<Vec2, 3>& travel,
                                          double touch) const;
    /// Adds a share of the travel at the speeds of that time.
    void move(Vec<Vec2, 3>& travel, double time, double duration) const;
};

/// `with_nodes` allows the kinds that only a mesh can have: fixed, and a striker.
[[nodiscard]] config::Key boundaries_key(int most_axes, bool with_nodes, const char* usual);
[[nodiscard]] BoundaryConditions read_boundaries(const config::Node& node, int dimension,
                                                 const char* usual);

}  // namespace ejecta
