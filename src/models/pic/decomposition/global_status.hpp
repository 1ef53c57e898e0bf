#pragma once

#include <algorithm>

#include "parallel/communicator.hpp"
#include "pic/grid/time_step.hpp"

namespace ejecta::pic {

/// Joins the ranks' statuses into that of the whole grid, which each must then go on from.
template <class Real>
class GlobalStatus {
public:
    GlobalStatus(parallel::Communicator& communicator, const Status<Real>& start)
        : communicator_(&communicator), agreed_(start) {}

    /// Its `particles` stay this rank's own.
    Status<Real> reduce(Status<Real> own) {
        const exec::Tally last = agreed_.tally;
        own.tally.events[kMidpointAtWall] += last.events[kMidpointAtWall];  // it restarts each step
        agreed_ = own;
        agreed_.tally.events = last.events;
        agreed_.tally.events[kMidpointAtWall] = 0;
        particles_.clear();
        splits_due_.clear();
        for (const Status<Real>& other : communicator_->gather(own)) {
            raise(agreed_.tally, other.tally);
            raise(agreed_.flow, other.flow);
            raise(agreed_.edge_flow, other.edge_flow);
            raise(agreed_.cell_energy, other.cell_energy);
            for (int event = 0; event < exec::Tally::kEvents; ++event)
                agreed_.tally.events[event] += other.tally.events[event] - last.events[event];
            particles_.push_back(other.particles);
            splits_due_.push_back(
                static_cast<Index>(other.tally.events[kSplitDue] - last.events[kSplitDue]));
        }
        exec::Tally::Word& at_wall = agreed_.tally.events[kMidpointAtWall];
        at_wall = std::min<exec::Tally::Word>(at_wall, 1);
        return agreed_;
    }

    /// That the last sort kept, on all ranks.
    [[nodiscard]] std::int64_t particles() const {
        return parallel::sum_before(particles_, communicator_->size());
    }
    /// By rank, since the reduction before the last.
    [[nodiscard]] const std::vector<Index>& splits_due() const { return splits_due_; }

private:
    static void raise(exec::Tally& tally, const exec::Tally& other) {
        tally.peak_bits = std::max(tally.peak_bits, other.peak_bits);
    }

    parallel::Communicator* communicator_;
    Status<Real> agreed_;
    std::vector<Index> particles_;
    std::vector<Index> splits_due_;
};

}  // namespace ejecta::pic
