#pragma once

#include <algorithm>
#include <cmath>

#include "exec/backend.hpp"
#include "models/pic/decomposition/slabs.hpp"
#include "models/pic/setup/geometry.hpp"
#include "models/pic/solver/global_sums.hpp"
#include "models/pic/solver/inflow.hpp"

namespace ejecta::pic {

/// What pushes on the flow from outside: inflow sides and the piston.
template <class Backend, int D>
class DrivenBoundaries {
public:
    DrivenBoundaries(Backend& device, const Problem& problem, const Slabs& slabs, double time)
        : device_(device),
          problem_(problem),
          slabs_(slabs),
          inflow_(problem, time),
          held_(device, slabs.own(inflow_.held_cells(), &HeldCell<D>::node)) {}

    [[nodiscard]] Inflow<D>& inflow() { return inflow_; }

    /// Copies inflow particles to the device. The memory is kept from step to step.
    [[nodiscard]] const InflowParticle<D>* upload(const std::vector<InflowParticle<D>>& incoming) {
        if (incoming.size() > incoming_.size()) incoming_.reserve(device_, 2 * incoming.size());
        incoming_.upload(incoming);
        return incoming_.data();
    }

    /// Adds the impulse and the work to `ledger`, on the device.
    template <class Grid>
    void drive(const Grid& grid, const PistonState& piston, GlobalSums<Backend>& totals,
               exec::WideSum* ledger) {
        if (!problem_.has(BoundaryRole::kInflow) && !problem_.has(BoundaryRole::kPiston)) return;
        const PistonPush<D> push = push_of(piston);
        totals.add(static_cast<Index>(held_.size()),
                   HoldInflow<Grid, D>{grid, grid_index_of<D>(problem_), held_.data(), push});
        totals.add(push.behind.size(), PushPiston<Grid, D>{grid, push});
        totals.post(ledger, kMomentum + D);
    }

    /// Zeroes a field in the cells that `drive` may overrule.
    template <class Real>
    void clear_in_driven_cells(Real* field, const PistonState& piston) {
        const auto held = static_cast<Index>(held_.size());
        const exec::NodeBox<D> behind = push_of(piston).behind;
        exec::for_each(device_, held + behind.size(),
                       ClearDriven<Real, D>{field, held_.data(), held, behind});
    }

private:
    [[nodiscard]] PistonPush<D> push_of(const PistonState& piston) const {
        for (int a = 0; a < D; ++a) {
            if (!problem_.axes[a].has(BoundaryRole::kPiston)) continue;
            const int end = problem_.axes[a].roles[0] == BoundaryRole::kPiston ? 0 : 1;
            return {slabs_.own(cells_behind(a, end, piston.position)), a, end == 0 ? 1.0 : -1.0,
                    piston.speed};
        }
        return {};
    }

    /// Pressure fades towards a free surface. The piston holds every cell that has such a corner,
    /// so that the first free cell feels the whole pressure.
    [[nodiscard]] exec::NodeBox<D> cells_behind(int axis, int end, double position) const {
        const double fading_depth = problem_.scheme == Scheme::kApic ? 0.25 : 1;
        const Frame<D> frame = frame_of<D>(problem_);
        const GridIndex<D> grid_index = grid_index_of<D>(problem_);
        const double from_low = (position - frame.lower[axis]) / frame.side[axis];
        const double depth =
            (end == 0 ? from_low : grid_index.cells[axis] - from_low) + fading_depth;
        exec::NodeBox<D> box = cells_along(
            grid_index, axis, end,
            static_cast<Index>(clamp(std::ceil(depth), 0.0, 1.0 * grid_index.cells[axis])));
        for (int a = 0; a < D; ++a) {
            for (int side = 0; side < 2; ++side) {
                if (grid_index.boundaries[a][side] != Boundary::kOpen || (a == axis && side != end))
                    continue;
                box.first[a] -= 1 - side;
                ++box.extent[a];
            }
        }
        return box;
    }

    Backend& device_;
    const Problem& problem_;
    const Slabs& slabs_;
    Inflow<D> inflow_;
    exec::Buffer<HeldCell<D>> held_;
    exec::Buffer<InflowParticle<D>> incoming_;
};

}  // namespace ejecta::pic
