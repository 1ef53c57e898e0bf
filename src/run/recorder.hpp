#pragma once

#include "modelling/schedule.hpp"
#include "run/distributed_simulation.hpp"
#include "run/run_folder.hpp"
#include "run/summary.hpp"

namespace ejecta::run {

/// Steps a simulation from one output to the next, and writes the history and the snapshots.
class Recorder {
public:
    /// `checkpoint` is the one that the simulation was restored from, if any.
    Recorder(DistributedSimulation& distributed, const Schedule& schedule, RunFolder& folder,
             Summary& summary, const Checkpoint* checkpoint);

    /// Writes what is due before the first step.
    void begin();
    /// Goes a short way, never past an output, and writes what is then due. Returns the seconds of
    /// stepping.
    double advance();
    /// The last row of the history, if the end is not a step that has one anyway. A run that is
    /// taken further does not keep it, so this comes after the last checkpoint.
    void close_history();
    /// Returns a line that says where the state can be seen.
    std::string record_failure();

    [[nodiscard]] std::int64_t last_row_step() const { return last_row_step_; }
    [[nodiscard]] double fraction_done() const;
    /// What a later Recorder, and the folder, will want from a checkpoint.
    [[nodiscard]] NamedValues<std::string> notes();

private:
    /// It is due at whichever comes first.
    struct Due {
        double time = Simulation::kNever;
        std::int64_t step = std::numeric_limits<std::int64_t>::max();

        [[nodiscard]] bool has_come(const Progress& now) const {
            return now.time >= time || now.step >= step;
        }
    };

    /// From a time, or from a step in a run that has no end time.
    [[nodiscard]] Due due_at(double place) const;
    [[nodiscard]] Due next_row() const;
    [[nodiscard]] Due next_snapshot() const;
    /// Returns whether there were any.
    bool pass_due_snapshots();
    void record_snapshot(bool whole = false);
    void record_history();

    DistributedSimulation& distributed_;
    const Simulation& simulation_;
    Schedule schedule_;
    RunFolder& folder_;
    Summary& summary_;
    std::int64_t last_row_step_ = -1;
    std::int64_t next_snapshot_ = 0;
    std::int64_t stretch_ = 1;
};

}  // namespace ejecta::run
