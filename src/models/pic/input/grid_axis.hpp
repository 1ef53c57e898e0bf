// One axis of the grid, in metres.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "pic/grid/frame.hpp"
#include "pic/grid/grid_index.hpp"
#include "pic/seeding/region.hpp"

namespace ejecta::pic {

/// What a side does beyond its Boundary, which is what it does to a particle. That of an absorbing
/// or a rigid side is a wall, and a far side may be either. The rest are open.
enum class BoundaryRole { kPlain, kFar, kInflow, kPiston, kAbsorbing, kOutflow, kRigid };

/// A side, or a stretch of one.
struct SidePart {
    Boundary boundary = Boundary::kWall;
    BoundaryRole role = BoundaryRole::kPlain;
    std::optional<Formula> where{};
    double friction = 0;
    /// What flows in, unless that is what the regions began with. In its formulas the time takes
    /// the place of the axis across the side.
    std::optional<Region> state{};

    [[nodiscard]] bool is_plain_wall() const {
        return boundary == Boundary::kWall && role == BoundaryRole::kPlain;
    }
};

/// Among cells that are counted from 1 and repeat, the one that this stands for.
[[nodiscard]] inline Index periodic_cell(Index cell, Index cells) {
    return ((cell - 1) % cells + cells) % cells + 1;
}

/// Cells are counted from 1.
struct GridAxis {
    std::string name;
    Index cells = 1;
    double lower = 0;
    double upper = 1;
    Vec<Boundary, 2> boundaries{};
    Vec<BoundaryRole, 2> roles{};
    /// Later over earlier. A side of several is built as an outflow side, and they then amend it.
    Vec<std::vector<SidePart>, 2> parts{};
    /// After a grid change: the cells that the old grid became.
    Index old_first = 0;
    Index old_cells = 0;
    /// Null if the cells are all alike. Copies share them, so that a Ruler outlives its copy.
    std::shared_ptr<const std::vector<double>> edges{};

    /// On either side, or a stretch of one.
    [[nodiscard]] bool has(BoundaryRole role) const { return has(role, 0) || has(role, 1); }
    [[nodiscard]] bool has(BoundaryRole role, int end) const;
    [[nodiscard]] bool is_in_stretches(int end) const { return parts[end].size() > 1; }
    [[nodiscard]] bool is_graded() const { return edges != nullptr; }
    [[nodiscard]] bool is_periodic() const { return boundaries[0] == Boundary::kPeriodic; }
    /// Whether the ambient matter lies beyond a side, and can enter.
    [[nodiscard]] bool is_outflow(int end) const {
        return roles[end] == BoundaryRole::kOutflow ||
               (roles[end] == BoundaryRole::kFar && boundaries[end] == Boundary::kOpen);
    }
    [[nodiscard]] bool is_non_reflecting(int end) const {
        return is_outflow(end) || roles[end] == BoundaryRole::kAbsorbing;
    }

    /// In a unit of this many metres, which must be a power of two.
    [[nodiscard]] Ruler ruler(double unit = 1) const;
    /// A ghost cell has that of the cell which it stands for, or lies beside.
    [[nodiscard]] double side(Index cell) const;
    [[nodiscard]] double least_side() const;
    [[nodiscard]] double greatest_side() const;
    [[nodiscard]] Index cell_nearest(double x) const;
};

}  // namespace ejecta::pic
