// The boundary conditions of the plane models: what the sides of a rectangle do to their nodes.
#pragma once

#include "exec/vectors.hpp"

namespace ejecta::plane {

/// A wall and a piston hold their nodes but let them slide. A striker only pushes.
enum class BoundaryKind { kFree, kPeriodic, kWall, kFixed, kPiston, kStriker };

struct Boundary {
    BoundaryKind kind;
    double speed;   ///< inwards
    double travel;  ///< inwards, since the start
};

constexpr unsigned side_bit(int axis, int end) { return 1U << (2 * axis + end); }

struct Boundaries {
    Vec<Vec<Boundary, 2>, 2> of;
    double touch;  ///< a gap no wider than this is none

    /// The velocity after a force has acted for a time, on a node that is on the sides in `on`.
    /// Adds the work of those sides.
    [[nodiscard]] EJECTA_HD Vec2 kick(unsigned on, const Vec2& displacement, const Vec2& velocity,
                                      const Vec2& force, double mass, double time,
                                      double* work) const {
        Vec2 next = velocity + time / mass * force;
        if (on == 0) return next;
        const Vec2 unheld = next;
        EJECTA_UNROLL
        for (int axis = 0; axis < 2; ++axis) {
            EJECTA_UNROLL
            for (int end = 0; end < 2; ++end) {
                const Boundary& side = of[axis][end];
                const double inwards = 1 - 2 * end;
                if ((on & side_bit(axis, end)) == 0 || side.kind == BoundaryKind::kFree) continue;
                const bool pressed = inwards * displacement[axis] - side.travel <= touch &&
                                     inwards * next[axis] < side.speed;
                if (side.kind == BoundaryKind::kFixed) next = {};
                if (side.kind != BoundaryKind::kStriker || pressed)
                    next[axis] = inwards * side.speed;
            }
        }
        if (work != nullptr) *work += mass * dot(next - unheld, velocity + next) / 2;
        return next;
    }
};

}  // namespace ejecta::plane
