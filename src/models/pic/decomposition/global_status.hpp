#pragma once

#include <algorithm>
#include <utility>

#include "parallel/communicator.hpp"
#include "pic/grid/time_step.hpp"

namespace ejecta::pic {

/// Joins the ranks' statuses into that of the whole grid, which each must then go on from.
template <class Real>
class GlobalStatus {
public:
    GlobalStatus(parallel::Communicator& communicator, const Status<Real>& start)
        : communicator_(&communicator), agreed_(start) {}

    /// Its `particles`, and the events that are for the coming step, stay this rank's own.
    Status<Real> reduce(const Status<Real>& own) {
        const exec::Tally last = std::exchange(agreed_, own).tally;
        particles_.clear();
        for (const Status<Real>& other : communicator_->gather(own)) {
            raise(agreed_.tally, other.tally);
            raise(agreed_.flow, other.flow);
            raise(agreed_.edge_flow, other.edge_flow);
            raise(agreed_.cell_energy, other.cell_energy);
            if (std::ssize(particles_) != communicator_->rank()) {
                agreed_.specks.add(other.specks);
                for (int event = 0; event < kSplitDue; ++event)
                    agreed_.tally.events[event] += other.tally.events[event] - last.events[event];
            }
            particles_.push_back(other.particles);
        }
        agreed_.specks.settle(agreed_.tally);
        return agreed_;
    }

    /// That the last sort kept, on all ranks.
    [[nodiscard]] std::int64_t particles() const {
        return parallel::sum_before(particles_, communicator_->size());
    }

private:
    static void raise(exec::Tally& tally, const exec::Tally& other) {
        tally.peak_bits = std::max(tally.peak_bits, other.peak_bits);
    }

    parallel::Communicator* communicator_;
    Status<Real> agreed_;
    std::vector<Index> particles_;
};

}  // namespace ejecta::pic
