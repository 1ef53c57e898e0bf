#include "sweep/sweep.hpp"

#include <fmt/core.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <deque>
#include <map>
#include <utility>

#include "exact/match_exact.hpp"
#include "io/text.hpp"
#include "run/preflight.hpp"
#include "run/progress_meter.hpp"
#include "run/stop.hpp"
#include "run/stopwatch.hpp"
#include "sweep/jobs.hpp"
#include "sweep/slurm.hpp"

namespace ejecta::sweep {
namespace {

using run::Outcome;
using run::Summary;

constexpr int kResumable = 3;

/// How the jobs share the machine.
struct Sharing {
    std::vector<std::string> devices;
    int jobs = 1;
    int threads = 1;

    [[nodiscard]] int jobs_on_a_device() const {
        return groups_of(static_cast<Index>(devices.size()), jobs);
    }
};

Sharing share_out(const SweepOptions& options, std::size_t points) {
    Sharing sharing;
    const std::string& asked = options.device.device;
    const std::size_t gpus =
        asked == "auto" || asked == "cuda" ? exec::list_gpus().descriptions.size() : 0;
    for (std::size_t gpu = 0; gpu < gpus; ++gpu)
        sharing.devices.push_back(fmt::format("cuda:{}", gpu));
    if (gpus == 0) sharing.devices.push_back(asked);
    const std::size_t jobs = options.jobs > 0 ? options.jobs : sharing.devices.size();
    sharing.jobs = static_cast<int>(std::clamp<std::size_t>(points, 1, jobs));
    sharing.threads = options.device.threads > 0
                          ? options.device.threads
                          : std::max(omp_get_max_threads() / sharing.jobs, 1);
    return sharing;
}

class Sweeper {
public:
    Sweeper(const SweepFolder& sweep, const SweepOptions& options, std::ostream& messages)
        : sweep_(sweep), options_(options), messages_(messages) {}

    /// Checks every point, and returns those that have work left.
    std::deque<std::size_t> check_all(std::ostream* report) {
        std::deque<std::size_t> unfinished;
        // The keys first: they are quick, and most faults are there.
        for (std::size_t index = 0; index < sweep_.size(); ++index) {
            naming_point(index, [&] {
                const run::RunFolder folder(sweep_.folder_of(index), reuse(),
                                            sweep_.configuration_of(index).resolved());
                if (folder.inspect() != run::Earlier::kFinished) unfinished.push_back(index);
            });
        }
        // A job array runs on other machines, whose devices cannot be seen from here.
        const Sharing sharing = share_out(options_, unfinished.size());
        const auto device =
            exec::open_device(options_.slurm ? "cpu" : sharing.devices[0], options_.device.threads);
        for (const std::size_t index : unfinished) {
            naming_point(index, [&] {
                const run::Preflight preflight(sweep_.configuration_of(index));
                static_cast<void>(preflight.plan().estimate(device->kind()));
                if (!options_.slurm) preflight.check_capacity(*device, sharing.jobs_on_a_device());
            });
        }
        validate(unfinished, device->kind(), report);
        return unfinished;
    }

    Outcome run_point(std::size_t index) const {
        run::RunOptions one{.out = sweep_.folder_of(index),
                            .device = options_.device,
                            .reuse = reuse(),
                            .most_seconds = options_.most_seconds,
                            .quiet = options_.quiet,
                            .capture = {},
                            .terminal_columns = options_.terminal_columns,
                            .exact_error = {}};
        Outcome outcome = Outcome::kFailed;
        try {
            const Configuration configuration = sweep_.configuration_of(index).resolved();
            one.exact_error = exact::exact_error_of(configuration);
            outcome = run::run(configuration, one, messages_);
        } catch (const run::FolderBusy&) {
            messages_ << fmt::format("warning: {} is being run by another process\n",
                                     sweep_.name_of(index));
            return Outcome::kStopped;
        } catch (const std::exception& error) {
            messages_ << fmt::format("error: {}: {}\n", sweep_.name_of(index), error.what());
            sweep_.record_failure(index, error.what());
        }
        if (options_.parent == 0) sweep_.write_table();
        return outcome;
    }

    void check_point(std::size_t index, std::ostream* report) {
        naming_point(index, [&] {
            const Configuration resolved = sweep_.configuration_of(index).resolved();
            static_cast<void>(run::RunFolder(sweep_.folder_of(index), reuse(), resolved).inspect());
            run::Preflight(resolved).check_capacity(
                *exec::open_device(options_.device.device, options_.device.threads), 1);
        });
        validate({index}, exec::DeviceKind::kCpu, report);
    }

    Outcome run_all(std::deque<std::size_t> waiting) {
        const Sharing sharing = share_out(options_, waiting.size());
        say(fmt::format("Sweeping {} points into {}: {} to run, {} at a time\n", sweep_.size(),
                        sweep_.path().string(), waiting.size(), sharing.jobs));
        outcomes_[Outcome::kDone] = sweep_.size() - waiting.size();
        Jobs jobs(sharing.jobs);
        bool stopping = false;
        while (!jobs.idle() || !(waiting.empty() || stopping)) {
            if (run::stop_signal() != nullptr && !std::exchange(signalled_, true)) jobs.stop_all();
            // However short the limit, the first points get under way.
            const double left = std::max(options_.most_seconds - wall_.seconds(),
                                         started_ < sharing.jobs ? 1e-3 : 0);
            stopping = signalled_ || left <= 0;
            if (const auto slot = jobs.free_slot(); slot && !waiting.empty() && !stopping) {
                jobs.start(*slot, waiting.front(),
                           arguments(waiting.front(), sharing, *slot, left));
                waiting.pop_front();
                ++started_;
            } else if (const auto ended = jobs.poll()) {
                note(*ended);
            }
            update_table();
        }
        sweep_.write_table();
        const std::size_t unfinished = waiting.size() + outcomes_[Outcome::kStopped];
        say(fmt::format("{} done, {} failed, {} unfinished; the table is {}\n",
                        outcomes_[Outcome::kDone], outcomes_[Outcome::kFailed], unfinished,
                        (sweep_.path() / "sweep.csv").string()));
        say(fmt::format(unfinished > 0 ? fmt::runtime("Go on with `ejecta sweep {}`\n")
                                       : fmt::runtime("See it with `ejecta plot {}`\n"),
                        io::shell_word(sweep_.path())));
        return unfinished > 0                    ? Outcome::kStopped
               : outcomes_[Outcome::kFailed] > 0 ? Outcome::kFailed
                                                 : Outcome::kDone;
    }

private:
    [[nodiscard]] run::Reuse reuse() const {
        return options_.overwrite ? run::Reuse::kOverwrite : run::Reuse::kResume;
    }

    void say(const std::string& text) const {
        if (!options_.quiet) messages_ << text << std::flush;
    }

    /// It reads every summary, so in a long sweep it waits for many points.
    void update_table() {
        constexpr double kMostShareOfTime = 0.05;
        if (!is_table_stale_ || kMostShareOfTime * since_table_.seconds() < table_seconds_) return;
        const run::Stopwatch writing;
        sweep_.write_table();
        table_seconds_ = writing.seconds();
        since_table_ = {};
        is_table_stale_ = false;
    }

    template <class Check>
    void naming_point(std::size_t index, Check check) const {
        try {
            check();
        } catch (const InputError& error) {
            throw InputError(fmt::format("{}: {}", sweep_.name_of(index), error.what()));
        }
    }

    void validate(const std::deque<std::size_t>& points, exec::DeviceKind device,
                  std::ostream* report) const {
        double disk = 0;
        for (const std::size_t index : points) {
            naming_point(index, [&] {
                const Configuration resolved = sweep_.configuration_of(index).resolved();
                const run::Preflight preflight(resolved);
                const Validation found = preflight.plan().validate(device, options_.device.threads);
                static_cast<void>(exact::exact_error_of(resolved));
                const run::Needs needs = run::needs_of(found.memory, preflight.schedule(), device);
                disk += needs.disk;
                if (report == nullptr) return;
                for (const std::string& warning : found.warnings)
                    messages_ << fmt::format("warning: {}: {}\n", sweep_.name_of(index), warning);
                *report << fmt::format("{}: {:.0f} particles, {} of memory, {} of disk\n",
                                       sweep_.name_of(index), found.memory.particles,
                                       run::bytes_text(needs.device), run::bytes_text(needs.disk));
            });
        }
        if (report != nullptr)
            *report << fmt::format("{} of {} points to run; {} of disk in all\n", points.size(),
                                   sweep_.size(), run::bytes_text(disk));
        if (const double free = run::free_disk_bytes(sweep_.path()); disk > free) {
            messages_ << fmt::format(
                "warning: the sweep will take about {} of disk, and {} is free\n",
                run::bytes_text(disk), run::bytes_text(free));
        }
    }

    [[nodiscard]] std::vector<std::string> arguments(std::size_t index, const Sharing& sharing,
                                                     int slot, double seconds) const {
        std::vector<std::string> words{"sweep",
                                       std::filesystem::absolute(sweep_.path()),
                                       "--quiet",
                                       fmt::format("--index={}", index),
                                       fmt::format("--parent={}", getpid()),
                                       "--device=" + sharing.devices[slot % sharing.devices.size()],
                                       fmt::format("--threads={}", sharing.threads)};
        if (std::isfinite(seconds)) words.push_back(fmt::format("--max-wall={}s", seconds));

        return words;
    }

    void note(const Ended& ended) {
        // A point that is signalled as it starts has no handler yet.
        const bool stopped = ended.status == kResumable || run::is_stop_signal(ended.signal);
        const Outcome outcome = ended.status == 0 ? Outcome::kDone
                                : stopped         ? Outcome::kStopped
                                                  : Outcome::kFailed;
        if (outcome == Outcome::kFailed &&
            sweep_.summary_of(ended.index).status != Summary::kFailed) {
            const std::string how =
                ended.status
                    ? fmt::format("its process ended with status {}", *ended.status)
                    : fmt::format(
                          "its process was killed by signal {}{}", ended.signal,
                          ended.signal == SIGKILL ? "; if memory ran out, use fewer --jobs" : "");
            messages_ << fmt::format("error: {}: {}\n", sweep_.name_of(ended.index), how);
            sweep_.record_failure(ended.index, how);
        }
        ++outcomes_[outcome];
        is_table_stale_ = true;
        const Summary summary = sweep_.summary_of(ended.index);
        say(fmt::format("[{}/{}] {}: {} after {}\n",
                        outcomes_[Outcome::kDone] + outcomes_[Outcome::kFailed], sweep_.size(),
                        sweep_.name_of(ended.index), summary.status,
                        run::duration_text(summary.wall_seconds)));
    }

    const SweepFolder& sweep_;
    const SweepOptions& options_;
    std::ostream& messages_;
    run::Stopwatch wall_;
    std::map<Outcome, std::size_t> outcomes_;
    run::Stopwatch since_table_;
    double table_seconds_ = 0;
    bool is_table_stale_ = false;
    int started_ = 0;
    bool signalled_ = false;
};

}  // namespace

Outcome run_sweep(const SweepFolder& sweep, const SweepOptions& options, std::ostream& report,
                  std::ostream& messages) {
    if (options.index && *options.index >= sweep.size()) {
        throw InputError(fmt::format("--index: there is no point {}; give 0 to {}", *options.index,
                                     sweep.size() - 1));
    }
    if (options.parent != 0 && !stop_with_parent(options.parent)) return Outcome::kStopped;
    Sweeper sweeper(sweep, options, messages);
    std::ostream* sizes = options.dry_run ? &report : nullptr;
    std::deque<std::size_t> unfinished;
    if (!options.index) {
        unfinished = sweeper.check_all(sizes);
    } else if (options.is_new || options.dry_run) {
        sweeper.check_point(*options.index, sizes);
    }
    if (options.dry_run) return Outcome::kDone;

    run::catch_stop_signals();
    if (options.overwrite && !options.index && SweepFolder::is_one(sweep.path())) {
        const SweepFolder earlier(sweep.path());
        for (std::size_t index = 0; index < earlier.size(); ++index)
            run::RunFolder::remove(earlier.folder_of(index));
    }
    if (options.is_new) sweep.write_definition();
    if (options.parent != 0) run::exit_on_stop_signals(kResumable);
    if (options.index) return sweeper.run_point(*options.index);
    sweep.write_table();
    if (!options.slurm) return sweeper.run_all(std::move(unfinished));
    report << write_slurm_script(sweep, options).string() << "\n";
    if (!options.quiet)
        messages << fmt::format(
            "All {} points pass their checks. Submit that script with sbatch.\n", sweep.size());
    return Outcome::kDone;
}

}  // namespace ejecta::sweep
