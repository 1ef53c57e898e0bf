#include "sweep/sweep.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <deque>
#include <map>
#include <set>
#include <utility>

#include "exact/match_exact.hpp"
#include "io/text.hpp"
#include "run/progress_meter.hpp"
#include "run/stop.hpp"
#include "run/stopwatch.hpp"
#include "sweep/jobs.hpp"
#include "sweep/point_checks.hpp"
#include "sweep/sharing.hpp"
#include "sweep/slurm.hpp"
#include "sweep/tables.hpp"

namespace ejecta::sweep {
namespace {

using run::Outcome;
using run::Summary;

class Sweeper {
public:
    Sweeper(const SweepFolder& sweep, const SweepOptions& options, std::ostream& messages)
        : sweep_(sweep), options_(options), messages_(messages) {}

    Outcome run_point(std::size_t index) const {
        run::RunOptions one{.out = sweep_.folder_of(index),
                            .device = options_.device,
                            .reuse = options_.reuse(),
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
        if (options_.parent == 0) write_tables(sweep_);
        return outcome;
    }

    /// Of `points`, those that are not done. Those in `on_cpu` would gain nothing from a GPU.
    Outcome run_all(std::size_t points, std::deque<std::size_t> waiting,
                    std::set<std::size_t> on_cpu = {}) {
        points_ = points;
        on_cpu_ = std::move(on_cpu);
        const Sharing sharing = share_out(options_, waiting.size());
        say(fmt::format("Sweeping {} points into {}: {} to run, {} at a time\n", points,
                        sweep_.path().string(), waiting.size(), sharing.jobs));
        outcomes_[Outcome::kDone] = points - waiting.size();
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
        write_tables(sweep_);
        const std::size_t unfinished = waiting.size() + outcomes_[Outcome::kStopped];
        say(fmt::format("{} done, {} failed, {} unfinished; the table is {}\n",
                        outcomes_[Outcome::kDone], outcomes_[Outcome::kFailed], unfinished,
                        (sweep_.path() / "sweep.csv").string()));
        if (unfinished == 0 && !options_.quiet) say(convergence_lines(sweep_));
        say(fmt::format(unfinished > 0 ? fmt::runtime("Go on with `ejecta sweep {}`\n")
                                       : fmt::runtime("See it with `ejecta plot {}`\n"),
                        io::shell_word(sweep_.path())));
        return unfinished > 0                    ? Outcome::kStopped
               : outcomes_[Outcome::kFailed] > 0 ? Outcome::kFailed
                                                 : Outcome::kDone;
    }

private:
    void say(const std::string& text) const {
        if (!options_.quiet) messages_ << text << std::flush;
    }

    /// It reads every summary, so in a long sweep it waits for many points.
    void update_table() {
        constexpr double kMostShareOfTime = 0.05;
        if (!is_table_stale_ || kMostShareOfTime * since_table_.seconds() < table_seconds_) return;
        const run::Stopwatch writing;
        write_tables(sweep_);
        table_seconds_ = writing.seconds();
        since_table_ = {};
        is_table_stale_ = false;
    }

    [[nodiscard]] std::vector<std::string> arguments(std::size_t index, const Sharing& sharing,
                                                     int slot, double seconds) const {
        const std::string& device = sharing.devices[slot % sharing.devices.size()];
        const bool is_spared = on_cpu_.contains(index) && device.starts_with("cuda");
        std::vector<std::string> words{"sweep",
                                       std::filesystem::absolute(sweep_.path()),
                                       "--quiet",
                                       fmt::format("--index={}", index),
                                       fmt::format("--parent={}", getpid()),
                                       "--device=" + (is_spared ? "cpu" : device),
                                       fmt::format("--threads={}", sharing.threads)};
        if (std::isfinite(seconds)) words.push_back(fmt::format("--max-wall={}s", seconds));

        return words;
    }

    void note(const Ended& ended) {
        // A point that is signalled as it starts has no handler yet.
        const bool stopped =
            ended.status == run::kStoppedStatus || run::is_stop_signal(ended.signal);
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
                        outcomes_[Outcome::kDone] + outcomes_[Outcome::kFailed], points_,
                        sweep_.name_of(ended.index), summary.status,
                        run::duration_text(summary.wall_seconds)));
    }

    const SweepFolder& sweep_;
    const SweepOptions& options_;
    std::ostream& messages_;
    std::size_t points_ = 0;
    std::set<std::size_t> on_cpu_;
    run::Stopwatch wall_;
    std::map<Outcome, std::size_t> outcomes_;
    run::Stopwatch since_table_;
    double table_seconds_ = 0;
    bool is_table_stale_ = false;
    int started_ = 0;
    bool signalled_ = false;
};

std::vector<std::size_t> chosen_points(const SweepFolder& sweep, const SweepOptions& options) {
    const auto [first, stride] = options.index ? std::pair(*options.index, sweep.size())
                                               : options.part.value_or(std::pair(0, 1));
    if (first >= sweep.size()) {
        throw InputError(fmt::format("{}: there is no point {}; give 0 to {}",
                                     options.index ? "--index" : "--part", first,
                                     sweep.size() - 1));
    }
    if (first >= stride)
        throw InputError("--part: write K/N, with K from 0 to N - 1, for every Nth point from K");
    std::vector<std::size_t> indices;
    for (std::size_t index = first; index < sweep.size(); index += stride) indices.push_back(index);
    return indices;
}

void hand_to_slurm(const SweepFolder& sweep, const std::vector<CheckedPoint>& points,
                   const SweepOptions& options, std::ostream& report, std::ostream& messages) {
    std::ostream unheard(nullptr);
    report_sizes(sweep, points, options.quiet ? unheard : messages, messages);
    report << write_slurm_script(sweep, points, options).string() << "\n";
    if (options.quiet) return;
    if (const auto large = std::ranges::count(points, false, &CheckedPoint::is_seeded); large > 0)
        messages << fmt::format("The regions of the {} largest are checked when they start.\n",
                                large);
    if (!options.gpu_bytes && options.device.device.starts_with("cuda"))
        messages << "To learn whether they fit the GPU, add its size: --gpu-memory 24GB.\n";
    messages << fmt::format("All {} points pass their checks. Submit that script with sbatch.\n",
                            sweep.size());
}

}  // namespace

Outcome run_sweep(const SweepFolder& sweep, const SweepOptions& options, std::ostream& report,
                  std::ostream& messages) {
    const std::vector<std::size_t> chosen = chosen_points(sweep, options);
    if (options.parent != 0 && !stop_with_parent(options.parent)) return Outcome::kStopped;
    // In a task of an array, a point that is at fault must not hold up the others.
    const bool is_task = options.index || options.part;
    const bool checks = !is_task || options.is_new || options.dry_run;
    const auto checked =
        checks ? check_points(sweep, chosen, options) : std::vector<CheckedPoint>{};
    if (options.dry_run) report_sizes(sweep, checked, report, messages);
    warn_of_disk(sweep, checked, messages);
    if (options.dry_run) return Outcome::kDone;

    run::catch_stop_signals();
    if (options.overwrite && !is_task && SweepFolder::is_one(sweep.path())) {
        const SweepFolder earlier(sweep.path());
        for (std::size_t index = 0; index < earlier.size(); ++index)
            run::RunFolder::remove(earlier.folder_of(index));
    }
    if (options.is_new) sweep.write_definition();
    if (options.parent != 0) run::exit_on_stop_signals(run::kStoppedStatus);
    Sweeper sweeper(sweep, options, messages);
    if (options.index) return sweeper.run_point(*options.index);
    if (options.part) return sweeper.run_all(chosen.size(), {chosen.begin(), chosen.end()});
    write_tables(sweep);
    if (options.slurm) {
        hand_to_slurm(sweep, checked, options, report, messages);
        return Outcome::kDone;
    }
    std::deque<std::size_t> unfinished;
    std::set<std::size_t> on_cpu;
    for (const CheckedPoint& point : checked) {
        unfinished.push_back(point.index);
        if (point.device == exec::DeviceKind::kCpu) on_cpu.insert(point.index);
    }
    return sweeper.run_all(sweep.size(), std::move(unfinished), std::move(on_cpu));
}

}  // namespace ejecta::sweep
