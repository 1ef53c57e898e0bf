#pragma once

#include <algorithm>
#include <cmath>

#include "exec/backend.hpp"
#include "exec/reproducible_sum.hpp"
#include "models/pic/decomposition/slabs.hpp"
#include "models/pic/setup/geometry.hpp"
#include "models/pic/solver/inflow.hpp"

namespace ejecta::pic {

/// What pushes on the flow from outside: inflow sides and the piston.
template <class Backend, int D>
class DrivenBoundaries {
public:
    /// It drives `rows`, which may reach into the next ranks', and across a periodic side.
    DrivenBoundaries(Backend& device, const Problem& problem, const Slabs& slabs, Span rows,
                     const SolverState& state)
        : device_(device),
          problem_(problem),
          slabs_(slabs),
          rows_(rows),
          inflow_(problem, state.time, state.allowed_step),
          held_(device, slabs.in_rows(inflow_.held_cells(), rows, problem.scheme)) {}

    [[nodiscard]] Inflow<D>& inflow() { return inflow_; }

    /// Those that have entered by the end of the last step. It readies the sides for the next.
    [[nodiscard]] std::vector<InflowParticle<D>> due_particles(const SolverState& state) {
        std::vector<InflowParticle<D>> due = inflow_.due_particles(state.time, state.allowed_step);
        if (inflow_.is_unsteady())
            held_.upload(slabs_.in_rows(inflow_.held_cells(), rows_, problem_.scheme));
        return due;
    }

    /// Copies inflow particles to the device. The memory is kept from step to step.
    [[nodiscard]] const InflowParticle<D>* upload(const std::vector<InflowParticle<D>>& incoming) {
        if (incoming.size() > incoming_.size()) incoming_.reserve(device_, 2 * incoming.size());
        incoming_.upload(incoming);
        return incoming_.data();
    }

    [[nodiscard]] bool has_any() const {
        return problem_.has(BoundaryRole::kInflow) || problem_.has(BoundaryRole::kPiston);
    }

    /// Adds the impulse and the work to `ledger`, on the device. `items(count)` gives a kernel's.
    template <class Grid, class Items>
    void drive(const Grid& grid, const PistonState& piston, exec::ReproducibleSum* ledger,
               Items items) {
        const PistonPush<D> push = push_of(piston);
        exec::sum(device_, items(static_cast<Index>(held_.size())),
                  HoldInflow<Grid, D>{grid, grid_index_of<D>(problem_), held_.data(), push},
                  ledger);
        exec::sum(device_, items(push.behind.size()), PushPiston<Grid, D>{grid, push}, ledger);
    }

    /// Those that `drive` may overrule.
    [[nodiscard]] DrivenCells<D> cells(const PistonState& piston) const {
        return {held_.data(), static_cast<Index>(held_.size()), push_of(piston).behind};
    }

private:
    [[nodiscard]] exec::NodeBox<D> in_rows(exec::NodeBox<D> box) const {
        const Span rows =
            slabs_.unrolls(problem_.scheme)
                ? rows_
                : Slabs::overlap({box.first[D - 1], box.first[D - 1] + box.extent[D - 1]}, rows_);
        box.first[D - 1] = rows.first;
        box.extent[D - 1] = rows.size();
        return box;
    }

    [[nodiscard]] PistonPush<D> push_of(const PistonState& piston) const {
        for (int a = 0; a < D; ++a) {
            if (!problem_.axes[a].has(BoundaryRole::kPiston)) continue;
            const int end = problem_.axes[a].roles[0] == BoundaryRole::kPiston ? 0 : 1;
            return {in_rows(cells_behind(a, end, piston.position)), a, end == 0 ? 1.0 : -1.0,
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
        const double from_low = frame[axis].in_cells(position);
        const double depth =
            (end == 0 ? from_low : grid_index.cells[axis] - from_low) + fading_depth;
        return centres_along(
            grid_index, axis, end,
            static_cast<Index>(clamp(std::ceil(depth), 0.0, 1.0 * grid_index.cells[axis])));
    }

    Backend& device_;
    const Problem& problem_;
    const Slabs& slabs_;
    Span rows_;
    Inflow<D> inflow_;
    exec::Buffer<HeldCell<D>> held_;
    exec::Buffer<InflowParticle<D>> incoming_;
};

}  // namespace ejecta::pic
