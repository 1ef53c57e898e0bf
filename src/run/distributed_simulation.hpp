// A simulation and the ranks that share it. The root drives it as it would one of its own: each
// call is passed on as a command, and the others, in `serve_root`, make the same call.
#pragma once

#include <optional>

#include "ejecta/simulation.hpp"
#include "modelling/schedule.hpp"
#include "parallel/communicator.hpp"
#include "run/run_folder.hpp"
#include "run/summary.hpp"

namespace ejecta::run {

class DistributedSimulation {
public:
    /// From the start, or from the checkpoint if there is one.
    DistributedSimulation(const Configuration& resolved, const Checkpoint* checkpoint,
                          const DeviceChoice& choice);

    /// All that a rank other than the root does. It prints nothing, and reports errors to the
    /// root.
    static void serve_root(const DeviceChoice& choice);

    /// For what needs no other rank.
    [[nodiscard]] Simulation& own() { return *simulation_; }

    void capture_steps(std::int64_t first, std::int64_t last);
    void advance(double time, std::int64_t steps);
    [[nodiscard]] NamedValues<double> observe();
    [[nodiscard]] Results results();
    /// With all its records, or those that the configuration selects. Only the root has a folder.
    void add_snapshot(RunFolder* folder, bool whole);
    void save(const std::filesystem::path& path, const NamedValues<std::string>& notes);

    /// Of a full GPU, and of records that were asked for by name and that the last snapshot lacked.
    [[nodiscard]] std::vector<std::string> warnings() const;
    /// Whether so much has gone to the host's memory, since this spell began, that it should stop.
    [[nodiscard]] bool has_outgrown_a_gpu() const;
    /// Fills in the memory, and what the ranks have done.
    void describe(Summary& summary) const;

private:
    struct Report {
        parallel::RankStatistics statistics;
        std::size_t peak_bytes = 0;
        int stop_signal = 0;
        std::size_t overflow_bytes = 0;
        std::size_t first_overflow_bytes = 0;
    };

    explicit DistributedSimulation(const DeviceChoice& choice);

    void start(const Configuration& resolved, const Checkpoint* checkpoint);
    void execute(const parallel::Command& command);
    void gather_reports();

    DeviceChoice choice_;
    parallel::Communicator& communicator_;
    Selection selection_;
    std::vector<std::string> warnings_;
    std::optional<Simulation> simulation_;
    std::vector<Report> reports_;
    std::vector<std::string> devices_;
    std::size_t first_overflow_bytes_ = 0;
    std::int64_t steps_ = 0;
    std::int64_t sent_in_steps_ = 0;
};

}  // namespace ejecta::run
