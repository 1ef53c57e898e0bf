#pragma once

#include <utility>

#include "parallel/environment.hpp"
#include "parallel/launch.hpp"

namespace ejecta::cli {

/// The processes that were launched together, for as long as they have one job.
class Launch {
public:
    void join() {
        communicator_ = parallel::join_mpi_world();
        if (communicator_ || parallel::launched_processes() <= 1) return;
        const std::string mpi = parallel::describe_mpi();
        mismatch_ =
            "the launcher started " + std::to_string(parallel::launched_processes()) +
            " processes, but MPI has not joined them, so each runs the whole problem "
            "alone. To split one run, " +
            (mpi == "none" ? "build with MPI" : "use srun --mpi=pmix, or the mpirun of " + mpi);
    }

    /// What is wrong if the launcher does not suit this build's MPI; or else empty.
    [[nodiscard]] const std::string& mismatch() const { return mismatch_; }

    /// The communicator, if every process names the same job. Otherwise each goes its own way.
    [[nodiscard]] parallel::Communicator* communicator_for(const std::string& job) {
        if (communicator_ && !communicator_->all_agree(job)) leave();
        return communicator_.get();
    }

    /// Whether this is the process to say what they all would.
    [[nodiscard]] bool speaks(const std::string& text) {
        const bool speaking = communicator_for(text) == nullptr || communicator_->is_root();
        leave();
        return speaking;
    }

    void end(int status) {
        if (communicator_) std::exchange(communicator_, nullptr)->finalize(status);
    }

private:
    void leave() {
        if (communicator_ && !communicator_->is_root())
            static_cast<void>(communicator_->await_command());
        end(0);
    }

    std::unique_ptr<parallel::Communicator> communicator_;
    std::string mismatch_;
};

}  // namespace ejecta::cli
