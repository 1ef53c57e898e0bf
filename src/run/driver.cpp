#include "run/driver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/document.hpp"
#include "models/schedule.hpp"
#include "run/progress_meter.hpp"
#include "run/stopwatch.hpp"
#include "run/summary.hpp"

namespace ejecta::run {
namespace {

class Driver {
public:
    Driver(Simulation& simulation, RunFolder& folder, Summary& summary)
        : simulation_(simulation),
          folder_(folder),
          summary_(summary),
          schedule_(read_schedule(config::Document(simulation.configuration().json(), "").root())) {
    }

    void record_history() {
        const NamedValues<double> observed = simulation_.observe();
        folder_.add_history(simulation_.progress(), observed);
        const double error = std::abs(observed.get("energy_error"));
        if (!(error <= summary_.energy_error)) summary_.energy_error = error;
        summary_.particles = static_cast<std::int64_t>(observed.get("particles"));
        summary_.most_particles = std::max(summary_.most_particles, summary_.particles);
    }

    void run_to_end(ProgressMeter* meter) {
        const Stopwatch elapsed;
        record_snapshot_if_due();
        while (!simulation_.finished()) {
            advance();
            folder_.check_snapshot();
            const Progress now = simulation_.progress();
            if (now.step % schedule_.history_every == 0 || simulation_.finished()) record_history();
            record_snapshot_if_due();
            if (meter != nullptr) {
                meter->update(elapsed.seconds(), fraction_done(now), now, summary_.energy_error);
            }
        }
        folder_.await_snapshot();
    }

    /// Returns a line that says where the state can be seen.
    std::string record_failure() {
        const std::int64_t step = simulation_.progress().step;
        try {
            if (step != last_snapshot_step_) record_snapshot(true);
            folder_.await_snapshot();
        } catch (const std::exception& error) {
            return fmt::format("No snapshot could be written: {}", error.what());
        }
        return "The state is in " + (folder_.path() / RunFolder::snapshot_file(step)).string();
    }

private:
    [[nodiscard]] bool timed() const { return std::isfinite(schedule_.end_time); }

    [[nodiscard]] double fraction_done(const Progress& now) const {
        return std::max(now.time / schedule_.end_time,
                        static_cast<double>(now.step) / static_cast<double>(schedule_.max_steps));
    }

    [[nodiscard]] double next_fraction() const {
        return static_cast<double>(next_snapshot_) / static_cast<double>(schedule_.snapshots);
    }

    [[nodiscard]] double snapshot_time() const {
        return schedule_.snapshots > 0 && timed() ? next_fraction() * schedule_.end_time
                                                  : Simulation::kNever;
    }

    [[nodiscard]] std::int64_t snapshot_step() const {
        if (schedule_.snapshots == 0 || timed()) return schedule_.max_steps;
        return std::llround(next_fraction() * static_cast<double>(schedule_.max_steps));
    }

    /// Goes to the next output, in stretches short enough to keep the progress bar alive.
    void advance() {
        constexpr double kStretchSeconds = 0.02;
        const std::int64_t step = simulation_.progress().step;
        const std::int64_t to_history = schedule_.history_every - step % schedule_.history_every;
        const std::int64_t steps = std::min({stretch_, to_history, snapshot_step() - step});
        const Stopwatch stepping;
        simulation_.advance(snapshot_time(), steps);
        const double seconds = stepping.seconds();
        summary_.step_seconds += seconds;
        stretch_ = seconds < kStretchSeconds ? 2 * steps : (steps + 1) / 2;
    }

    void record_snapshot_if_due() {
        if (schedule_.snapshots == 0) return;
        const Progress now = simulation_.progress();
        bool due = simulation_.finished();
        for (; next_snapshot_ <= schedule_.snapshots &&
               (now.time >= snapshot_time() || now.step >= snapshot_step());
             ++next_snapshot_) {
            due = true;
        }
        if (!due) return;
        record_snapshot(schedule_.with_particles);
    }

    void record_snapshot(bool with_particles) {
        folder_.await_snapshot();  // so that the host never holds two
        folder_.add_snapshot(simulation_.snapshot(with_particles));
        ++summary_.snapshots;
        last_snapshot_step_ = simulation_.progress().step;
    }

    Simulation& simulation_;
    RunFolder& folder_;
    Summary& summary_;
    Schedule schedule_;
    std::int64_t next_snapshot_ = 0;
    std::int64_t last_snapshot_step_ = -1;
    std::int64_t stretch_ = 1;
};

}  // namespace

void run(const Configuration& configuration, const RunOptions& options, std::ostream& messages) {
    const Stopwatch wall;
    const auto say = [&](const std::string& text) {
        if (!options.quiet) messages << text << std::flush;
    };
    RunFolder folder(options.out, options.reuse, configuration.resolved());
    const std::string out = folder.path().string();
    if (folder.holds_finished_run()) {
        say(fmt::format("The run in {} is already done.\n", out));
        return;
    }
    if (folder.holds_earlier_run()) {
        say(fmt::format("The run in {} has no checkpoint, so it starts again.\n", out));
    }

    Simulation simulation(configuration, options.device);
    say(fmt::format("Device: {} ({})\n", simulation.device(), simulation.device_description()));
    for (const std::string& warning : simulation.warnings())
        messages << "warning: " << warning << "\n";
    if (options.profile) simulation.start_profile();
    if (options.capture) {
        simulation.capture_steps(options.capture->first, options.capture->second);
        if (simulation.device() == "cpu")
            messages << "warning: --capture-steps does nothing on the CPU\n";
    }

    Summary summary;
    summary.device = simulation.device();
    summary.device_description = simulation.device_description();
    const auto write_summary = [&](const char* status) {
        summary.status = status;
        summary.progress = simulation.progress();
        summary.counters = simulation.counters();
        summary.peak_device_bytes = simulation.peak_device_bytes();
        summary.wall_seconds = wall.seconds();
        folder.write_summary(summary.json());
    };

    folder.begin();
    try {
        Driver driver(simulation, folder, summary);
        try {
            driver.record_history();
            write_summary("running");
            say(fmt::format("Running {}: {} particles, into {}\n", configuration.source(),
                            summary.particles, out));
            ProgressMeter meter(messages, options.terminal_columns);
            driver.run_to_end(options.quiet ? nullptr : &meter);
        } catch (const RunFailure& failure) {
            throw RunFailure(fmt::format("{}.\n{}", failure.what(), driver.record_failure()));
        }
    } catch (const std::exception& error) {
        summary.error = error.what();
        try {
            write_summary("failed");
        } catch (const Error& second) {
            messages << "warning: " << second.what() << "\n";
        }
        throw;
    }
    write_summary("done");
    say(summary.closing_lines());
    say(fmt::format("  output        {} ({} snapshots); see it with `ejecta plot {}`\n", out,
                    summary.snapshots, out));
    if (options.profile) {
        messages << profile_table(simulation.profile(), summary.progress.particle_steps);
    }
}

}  // namespace ejecta::run
