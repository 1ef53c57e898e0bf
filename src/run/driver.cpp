#include "run/driver.hpp"

#include <fmt/core.h>

#include <set>
#include <utility>

#include "io/text.hpp"
#include "run/devices.hpp"
#include "run/preflight.hpp"
#include "run/progress_meter.hpp"
#include "run/recorder.hpp"
#include "run/results.hpp"
#include "run/stop.hpp"
#include "run/stopwatch.hpp"

namespace ejecta::run {
namespace {

class Driver {
public:
    Driver(const Configuration& resolved, const RunOptions& options, std::ostream& messages)
        : configuration_(resolved),
          options_(options),
          messages_(messages),
          folder_(options.out, options.reuse, resolved) {}

    Outcome run() {
        const Earlier earlier = folder_.claim();
        if (earlier == Earlier::kFinished) {
            say(fmt::format("The run in {} is already done.\n", out()));
            return Outcome::kDone;
        }
        start(earlier);
        try {
            return run_and_record();
        } catch (const std::exception& error) {
            meter_.reset();
            summary_.error = error.what();
            try {
                folder_.write_summary(summary_json(Summary::kFailed));
            } catch (const Error& second) {
                warn(second.what());
            }
            throw;
        }
    }

private:
    [[nodiscard]] std::string out() const { return folder_.path().string(); }

    void say(const std::string& text) const {
        if (!options_.quiet) messages_ << text << std::flush;
    }

    /// Each is given once.
    void warn(const std::string& text) {
        if (!warned_.insert(text).second) return;
        if (meter_) meter_->clear();
        messages_ << "warning: " + text + "\n";
        if (!earlier_warnings_.contains(text)) summary_.warnings.push_back(text);
    }

    void warn(const std::vector<std::string>& texts) {
        for (const std::string& text : texts) warn(text);
    }

    void pass_on_warnings() {
        warn(distributed_->own().warnings());
        warn(distributed_->warnings());
    }

    /// Returns a hint on the device, if there is one.
    std::string look_ahead() {
        const Preflight preflight(configuration_, options_.device.team);
        schedule_ = preflight.schedule();
        summary_.time_unit = preflight.time_unit();
        const Room room = preflight.room_on(options_.device);
        preflight.check_capacity(room);
        warn(preflight.warnings(room, options_.out));
        return device_hint(preflight.plan(), configuration_, options_.device.device, room.name);
    }

    /// Everything that can refuse the run comes before the first write.
    void start(Earlier earlier) {
        std::optional<Checkpoint> checkpoint;
        std::vector<std::string> damage;
        if (earlier != Earlier::kNothing) checkpoint = folder_.checkpoints().newest_good(damage);
        if (checkpoint) take_over_warnings();
        warn(damage);
        if (earlier == Earlier::kNothing && options_.reuse == Reuse::kResume)
            say(fmt::format("There is no run in {} to resume, so this one starts afresh.\n",
                            out()));
        if (earlier != Earlier::kNothing && !checkpoint) {
            say(fmt::format("The run in {} has no checkpoint to go on from, so it starts again.\n",
                            out()));
        }
        warn(options_.warnings);
        const std::string hint = look_ahead();
        const Checkpoint* from = checkpoint ? &*checkpoint : nullptr;
        distributed_.emplace(configuration_, from, options_.device);
        distributed_->describe(summary_);
        if (checkpoint) take_over_seconds();
        summary_.device = distributed_->own().device();
        summary_.device_description = distributed_->own().device_description();
        say(fmt::format(
            "Device: {} ({}){}\n", summary_.device, summary_.device_description,
            summary_.split ? fmt::format(", on the first of {} ranks", summary_.ranks) : ""));
        say(hint);
        if (checkpoint) say(fmt::format("Resuming from {}\n", checkpoint->path().string()));
        pass_on_warnings();
        if (options_.profile) distributed_->own().start_profile();
        if (options_.capture) {
            distributed_->capture_steps(options_.capture->first, options_.capture->second);
            if (summary_.device == "cpu" && !exec::Ranges::are_built())
                warn("--capture-steps does nothing on the CPU in a build without NVTX's headers");
        }
        recorder_.emplace(*distributed_, schedule_, folder_, summary_, from);
        defer_stop_signals();
        warn(folder_.begin(from, summary_json(Summary::kRunning)));
    }

    void take_over_warnings() {
        summary_.warnings = Summary::read(folder_.path() / RunFolder::kSummary).warnings;
        earlier_warnings_ = {summary_.warnings.begin(), summary_.warnings.end()};
    }

    /// After each row of the history.
    void watch() {
        if (std::exchange(watched_step_, recorder_->last_row_step()) == recorder_->last_row_step())
            return;
        pass_on_warnings();
        distributed_->own().check_conservation();
    }

    /// Timings stay out of checkpoints, so that those repeat to the bit.
    void take_over_seconds() {
        const Summary last = Summary::read(folder_.path() / RunFolder::kSummary);
        if (last.progress.particle_steps == 0) return;
        const double kept = static_cast<double>(distributed_->own().progress().particle_steps) /
                            static_cast<double>(last.progress.particle_steps);
        summary_.step_seconds = kept * last.step_seconds;
        earlier_seconds_ = kept * last.wall_seconds;
    }

    std::string summary_json(const char* status) {
        summary_.status = status;
        summary_.progress = distributed_->own().progress();
        summary_.counters = distributed_->own().counters();
        summary_.ending = distributed_->own().ending();
        distributed_->describe(summary_);
        summary_.wall_seconds = earlier_seconds_ + wall_.seconds();
        return summary_.json();
    }

    Outcome run_and_record() {
        const std::int64_t work_before = distributed_->own().progress().particle_steps;
        const char* stop_reason = nullptr;
        try {
            recorder_->begin();
            watch();
            folder_.write_summary(summary_json(Summary::kRunning));
            say(fmt::format("Running {}: {} particles, into {}\n", configuration_.source(),
                            summary_.particles, out()));
            stop_reason = step_until_stopped();
            meter_.reset();
            stop_reason != nullptr ? stop(stop_reason) : finish();
        } catch (const RunFailure& failure) {
            throw RunFailure(fmt::format("{}.\n{}", failure.what(), recorder_->record_failure()));
        }
        if (options_.profile) {
            messages_ << profile_table(
                distributed_->own().profile(),
                (summary_.progress.particle_steps - work_before) / summary_.ranks);
        }
        return stop_reason != nullptr ? Outcome::kStopped : Outcome::kDone;
    }

    /// Returns why it stopped before the end, or null.
    const char* step_until_stopped() {
        // Until one has been timed, a checkpoint is taken to be half the memory, at a slow disk's
        // pace.
        constexpr double kSlowDisk = 1e8;
        checkpoint_seconds_ = static_cast<double>(summary_.peak_device_bytes) / 2 / kSlowDisk;
        ProgressMeter& meter = meter_.emplace(messages_, options_.terminal_columns);
        meter.start_from(recorder_->fraction_done());
        const Stopwatch elapsed;
        Stopwatch since_checkpoint;
        while (!distributed_->own().finished()) {
            if (stop_signal() != nullptr) return stop_signal();
            const double stretch = recorder_->advance();
            watch();
            if (!options_.quiet) {
                meter.update(elapsed.seconds(), recorder_->fraction_done(),
                             distributed_->own().progress(), summary_.energy_error);
            }
            if (distributed_->own().finished()) break;
            if (distributed_->has_outgrown_a_gpu()) stop_for_memory();
            const double reserve =
                std::min(stretch + 1.5 * checkpoint_seconds_, options_.most_seconds / 2);
            if (wall_.seconds() + reserve >= options_.most_seconds) return "--max-wall";
            if (schedule_.checkpoint_seconds > 0 &&
                since_checkpoint.seconds() >= schedule_.checkpoint_seconds) {
                save_checkpoint();
                folder_.write_summary(summary_json(Summary::kRunning));
                since_checkpoint = {};
            }
        }
        return nullptr;
    }

    std::filesystem::path save_checkpoint() {
        const Stopwatch saving;
        const NamedValues<std::string> notes = recorder_->notes();
        std::filesystem::path file = folder_.checkpoints().add(
            distributed_->own().progress().step,
            [&](const std::filesystem::path& path) { distributed_->save(path, notes); });
        checkpoint_seconds_ = saving.seconds();
        return file;
    }

    void stop(const char* reason) {
        const std::filesystem::path file = save_checkpoint();
        folder_.write_summary(summary_json(Summary::kStopped));
        say(
            fmt::format("Stopped by {} at step {}, t = {:.6g}{}, with the checkpoint {}\nRun it "
                        "again with --resume to go on.\n",
                        reason, summary_.progress.step, summary_.progress.time, summary_.time_unit,
                        file.string()));
    }

    [[noreturn]] void stop_for_memory() {
        const std::filesystem::path file = save_checkpoint();
        throw Error(fmt::format(
            "the GPU is out of memory at step {}. Nothing is lost: the checkpoint is {}. Go on "
            "with --resume, and with a lower particles.max_growth, more ranks, a larger GPU or "
            "--device cpu",
            distributed_->own().progress().step, file.string()));
    }

    void finish() {
        folder_.finish();
        try {
            if (schedule_.checkpoint_at_end) save_checkpoint();
        } catch (const std::exception& error) {
            warn(fmt::format("the run is done, but left no last checkpoint: {}", error.what()));
        }
        recorder_->close_history();
        pass_on_warnings();
        distributed_->own().check_conservation();
        if (options_.exact_error) summary_.exact_error = options_.exact_error(distributed_->own());
        record_results();
        folder_.write_summary(summary_json(Summary::kDone));
        if (!summary_.ending.empty()) say(fmt::format("The run ends here: {}.\n", summary_.ending));
        say(summary_.closing_lines());
        say(fmt::format("  output        {} ({} snapshots); see it with `ejecta plot {}`\n", out(),
                        folder_.snapshots(), io::shell_word(out())));
        if (!summary_.results.empty()) say("Results:\n" + result_lines(summary_.results));
    }

    void record_results() {
        Results results = distributed_->results();
        warn(results.warnings);
        write_listings(folder_.path(), results.listings);
        summary_.results = std::move(results.values);
        for (auto& more : results_of_history(configuration_, folder_.path() / RunFolder::kHistory))
            summary_.results.push_back(std::move(more));
    }

    Stopwatch wall_;
    const Configuration& configuration_;
    const RunOptions& options_;
    std::ostream& messages_;
    RunFolder folder_;
    Schedule schedule_;
    Summary summary_;
    std::optional<DistributedSimulation> distributed_;
    std::optional<Recorder> recorder_;
    std::optional<ProgressMeter> meter_;
    std::set<std::string> warned_;
    std::set<std::string> earlier_warnings_;  ///< of the spells before a resume
    std::int64_t watched_step_ = -1;
    double earlier_seconds_ = 0;
    double checkpoint_seconds_ = 0;
};

}  // namespace

Outcome run(const Configuration& configuration, const RunOptions& options, std::ostream& messages) {
    return Driver(RunFolder::resolve(configuration, options.out, options.reuse), options, messages)
        .run();
}

}  // namespace ejecta::run
