#pragma once

#include <utility>

#include "parallel/launch.hpp"

namespace ejecta::cli {

/// The processes that were launched together, for as long as they have one job.
class Launch {
public:
    void join() { team_ = parallel::join_launch(); }

    /// The team, if every process names the same job. Otherwise each goes its own way.
    [[nodiscard]] parallel::Team* team_for(const std::string& job) {
        if (team_ && !team_->all_say(job)) leave();
        return team_.get();
    }

    /// Whether this is the process to say what they all would.
    [[nodiscard]] bool speaks(const std::string& text) {
        const bool speaking = team_for(text) == nullptr || team_->leads();
        leave();
        return speaking;
    }

    void end(int status) {
        if (team_) std::exchange(team_, nullptr)->disband(status);
    }

private:
    void leave() {
        if (team_ && !team_->leads()) static_cast<void>(team_->await_order());
        end(0);
    }

    std::unique_ptr<parallel::Team> team_;
};

}  // namespace ejecta::cli
