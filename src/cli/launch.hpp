#pragma once

#include <utility>

#include "parallel/launch.hpp"

namespace ejecta::cli {

/// The processes that were launched together, for as long as they have one job.
class Launch {
public:
    void join() { communicator_ = parallel::join_mpi_world(); }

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
};

}  // namespace ejecta::cli
