#pragma once

#include <ostream>

#include "run/capacity_check.hpp"
#include "run/driver.hpp"

namespace ejecta::run {

/// What can be learnt of a run without starting it.
class Preflight {
public:
    /// Throws InputError if the keys are at fault, or if the ranks cannot share such a run.
    explicit Preflight(const Configuration& configuration,
                       parallel::Communicator* communicator = nullptr);

    [[nodiscard]] const std::string& time_unit() const { return time_unit_; }
    [[nodiscard]] const Schedule& schedule() const { return schedule_; }
    [[nodiscard]] const Plan& plan() const { return *plan_; }

    /// On the device that the run would take.
    [[nodiscard]] Room room_on(const DeviceChoice& choice) const;
    /// Throws InputError unless the run can start there, output included.
    void check_capacity(const Room& room) const;
    /// Of what may run out later.
    [[nodiscard]] std::vector<std::string> warnings(const Room& room,
                                                    const std::filesystem::path& out) const;

private:
    std::string source_;
    std::unique_ptr<Plan> plan_;
    Schedule schedule_;
    std::string time_unit_;
};

/// What a dry run takes the machine to have, in place of what is here.
struct Elsewhere {
    std::optional<double> gpu_bytes;
    int ranks = 1;
};

/// `--dry-run`: makes every check, writes nothing, and prints the run's size to `report`.
void dry_run(const Configuration& configuration, const RunOptions& options,
             const Elsewhere& elsewhere, std::ostream& report, std::ostream& messages);

}  // namespace ejecta::run
