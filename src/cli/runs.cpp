#include <sys/ioctl.h>
#include <unistd.h>

#include <iostream>

#include "cli/commands.hpp"
#include "parallel/placement.hpp"
#include "run/distributed_simulation.hpp"
#include "run/preflight.hpp"
#include "run/stop.hpp"
#include "sweep/bisection.hpp"

namespace ejecta::cli {
namespace {

int terminal_columns() {
    constexpr int kUsual = 80;
    if (isatty(STDERR_FILENO) == 0) return 0;
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : kUsual;
}

int status_of(run::Outcome outcome) {
    return outcome == run::Outcome::kDone      ? kDone
           : outcome == run::Outcome::kStopped ? kStopped
                                               : kFailed;
}

/// What `run` and `sweep` both take.
struct Common {
    std::string file;
    std::string out;
    std::vector<std::string> settings;
    std::optional<std::string> max_wall;
    std::optional<std::string> gpu_memory;
    DeviceChoice device;
    bool overwrite = false;
    bool dry_run = false;
    bool quiet = false;

    void add_to(CLI::App& command, const char* default_out) {
        command.add_option("--out", out, std::string("The folder; by default ") + default_out);
        add_device_options(command, device);
        add_set_option(command, settings);
        command
            .add_option("--max-wall", max_wall,
                        "Stop with a checkpoint within this time, such as 2h")
            ->type_name("TIME");
        command.add_flag("--dry-run", dry_run,
                         "Check everything, print the size, and write nothing");
        command
            .add_option("--gpu-memory", gpu_memory,
                        "Plan for a GPU that is not here and has this much, such as 24GB")
            ->type_name("SIZE");
        command.add_flag("--overwrite", overwrite, "Replace what the folder holds");
        command.add_flag("--quiet", quiet, "Print only warnings and errors");
    }

    [[nodiscard]] Configuration configuration() const { return configuration_of(file, settings); }

    [[nodiscard]] std::filesystem::path folder(const char* suffix) const {
        return out.empty() ? "runs" / std::filesystem::path(file).stem().concat(suffix)
                           : std::filesystem::path(out);
    }

    [[nodiscard]] std::optional<double> gpu_bytes(bool only_plans) const {
        if (!gpu_memory) return std::nullopt;
        if (!only_plans)
            throw InputError("--gpu-memory only plans; add --dry-run, or leave it out to run");
        if (device.device == "cpu")
            throw InputError("--gpu-memory plans for a GPU; leave out --device cpu");
        return run::parse_bytes(*gpu_memory, "--gpu-memory");
    }

    [[nodiscard]] double most_seconds() const {
        return max_wall ? run::parse_duration(*max_wall, "--max-wall") : Simulation::kNever;
    }
};

struct RunArguments : Common {
    bool resume = false;
    int planned_ranks = 1;
    run::RunOptions options;
};

int start_run(RunArguments& arguments, Launch& launch) {
    run::RunOptions& options = arguments.options;
    options.out = arguments.folder("");
    options.device = arguments.device;
    if (parallel::Communicator* communicator =
            launch.communicator_for(std::filesystem::absolute(options.out))) {
        parallel::Placement placement = parallel::place_rank(*communicator, options.device);
        options.device = placement.choice;
        options.warnings = std::move(placement.warnings);
        if (!communicator->is_root()) {
            run::catch_stop_signals();
            run::DistributedSimulation::serve_root(options.device);
            return kDone;  // the root's status is that of the run
        }
    }
    if (!launch.mismatch().empty()) options.warnings.push_back(launch.mismatch());
    const run::Elsewhere elsewhere{arguments.gpu_bytes(arguments.dry_run), arguments.planned_ranks};
    options.quiet = arguments.quiet;
    options.most_seconds = arguments.most_seconds();
    options.terminal_columns = terminal_columns();
    if (arguments.overwrite) options.reuse = run::Reuse::kOverwrite;
    if (arguments.resume) options.reuse = run::Reuse::kResume;
    const Configuration configuration = arguments.configuration();
    if (arguments.dry_run) {
        run::dry_run(configuration, options, elsewhere, std::cout, std::cerr);
        return kDone;
    }
    // Ranks must leave together.
    options.device.team == nullptr ? run::exit_on_stop_signals(kStopped)
                                   : run::catch_stop_signals();
    try {
        return status_of(run::run(configuration, options, std::cerr));
    } catch (const run::FolderBusy&) {
        if (launch.mismatch().empty()) throw;
        throw InputError("another task is writing to " + options.out.string() + ": " +
                         launch.mismatch());
    }
}

struct SweepArguments : Common {
    std::vector<std::string> variations;
    sweep::Bisection bisection;
    sweep::SweepOptions options;
};

sweep::SweepFolder define_sweep(const SweepArguments& arguments) {
    if (!arguments.options.is_new) {
        if (!arguments.variations.empty() || !arguments.settings.empty() ||
            !arguments.bisection.range.empty() || !arguments.out.empty()) {
            throw InputError(
                arguments.file +
                " is a sweep's folder, which takes no --vary, --bisect, --set or --out; to "
                "change the sweep, name its configuration");
        }
        return sweep::SweepFolder(arguments.file);
    }
    if (arguments.variations.empty())
        throw InputError("sweep: nothing is varied; add --vary KEY.PATH=V1,V2,...");
    std::vector<config::Variation> variations(arguments.variations.size());
    std::transform(arguments.variations.begin(), arguments.variations.end(), variations.begin(),
                   config::parse_variation);
    const Configuration original = configuration_named(arguments.file);
    sweep::SweepFolder sweep(arguments.folder("_sweep"),
                             with_settings(original, arguments.settings), variations,
                             arguments.overwrite && !arguments.options.index);
    run::refuse_misspelt_material(original, sweep.size(),
                                  [&](std::size_t point) { return sweep.configuration_of(point); });
    return sweep;
}

int start_sweep(SweepArguments& arguments) {
    sweep::SweepOptions& options = arguments.options;
    options.device = arguments.device;
    options.quiet = arguments.quiet;
    options.dry_run = arguments.dry_run;
    options.overwrite = arguments.overwrite;
    options.gpu_bytes = arguments.gpu_bytes(arguments.dry_run || options.slurm);
    options.most_seconds = arguments.most_seconds();
    options.terminal_columns = terminal_columns();
    options.is_new = !sweep::SweepFolder::is_one(arguments.file);
    if (options.is_new && !arguments.bisection.range.empty())
        return status_of(sweep::bisect(arguments.folder("_sweep"), arguments.configuration(),
                                       arguments.bisection, options, std::cout, std::cerr));
    const sweep::SweepFolder sweep = define_sweep(arguments);
    const bool is_whole = !options.index && !options.part && !options.slurm;
    if (const auto earlier =
            options.is_new || !is_whole ? std::nullopt : sweep::Bisection::in(sweep.path()))
        return status_of(
            sweep::bisect(sweep.path(), sweep.base(), *earlier, options, std::cout, std::cerr));
    const run::Outcome outcome = sweep::run_sweep(sweep, options, std::cout, std::cerr);
    if (options.is_new && !options.dry_run) sweep::Bisection::remove_from(sweep.path());
    return status_of(outcome);
}

void add_bisection_options(CLI::App& command, sweep::Bisection& bisection) {
    CLI::Option* range = command
                             .add_option("--bisect", bisection.range,
                                         "Instead of --vary: find where --threshold begins to hold")
                             ->type_name("KEY.PATH=LOW:HIGH")
                             ->excludes("--vary", "--index", "--slurm", "--part");
    range->needs(command
                     .add_option("--threshold", bisection.threshold,
                                 "Of a result, such as 'hole_diameter>0'")
                     ->type_name("RESULT>VALUE")
                     ->needs(range));
    command.add_option("--tolerance", bisection.tolerance, "Of the key, as a share of its value")
        ->capture_default_str()
        ->check(CLI::Range(1e-6, 1.0))
        ->needs(range);
}

}  // namespace

void add_run(CLI::App& app, Launch& launch, int& status) {
    const auto arguments = std::make_shared<RunArguments>();
    CLI::App& command = *app.add_subcommand("run", "Run a configuration");
    command
        .add_option("CONFIG", arguments->file,
                    "A JSON file, or the name of one of `ejecta examples`")
        ->required();
    arguments->add_to(command, "runs/<CONFIG's name>");
    command
        .add_flag("--resume", arguments->resume, "Go on from the folder's newest good checkpoint")
        ->excludes("--overwrite");
    command.add_option("--ranks", arguments->planned_ranks, "Plan for this many, without mpirun")
        ->check(CLI::Range(1, 1 << 20))
        ->needs("--dry-run");
    command.add_flag("--profile", arguments->options.profile, "Print the time of each kernel");
    command
        .add_option("--capture-steps", arguments->options.capture,
                    "Have Nsight record only these steps")
        ->type_name("FIRST:LAST")
        ->delimiter(':');
    command.callback([arguments, &launch, &status] { status = start_run(*arguments, launch); });
}

void add_sweep(CLI::App& app, int& status) {
    constexpr int kMostJobs = 1024;
    const auto arguments = std::make_shared<SweepArguments>();
    CLI::App& command =
        *app.add_subcommand("sweep", "Run a configuration with every combination of some values");
    command
        .add_option("CONFIG", arguments->file,
                    "A JSON file, or the folder of a sweep to go on with")
        ->required();
    command
        .add_option("--vary", arguments->variations,
                    "Values, or ranges such as 1:5, 0:1:0.25 and 4:64:x2; may be repeated")
        ->type_name("KEY.PATH=V1,V2,...")
        ->allow_extra_args(false);
    arguments->add_to(command, "runs/<CONFIG's name>_sweep");
    command
        .add_option("--jobs", arguments->options.jobs,
                    "Points at a time; by default one, or one for each GPU")
        ->check(CLI::Range(1, kMostJobs));
    command.add_option("--index", arguments->options.index, "Run only this point, counting from 0")
        ->check(CLI::Range(std::size_t{0}, config::kMostPoints));
    command
        .add_flag("--slurm", arguments->options.slurm,
                  "Write a job-array script instead of running")
        ->excludes("--index");
    command
        .add_option("--tasks", arguments->options.most_tasks,
                    "The most tasks in the array, which then share the points")
        ->capture_default_str()
        ->check(CLI::Range(std::size_t{1}, config::kMostPoints))
        ->needs("--slurm");
    command.add_option("--part", arguments->options.part, "Run only every Nth point, from point K")
        ->type_name("K/N")
        ->delimiter('/')
        ->excludes("--index", "--slurm", "--overwrite");
    add_bisection_options(command, arguments->bisection);
    command.add_option("--parent", arguments->options.parent)->group("");
    command.add_flag("--resume")->description("What a sweep does anyway")->excludes("--overwrite");
    command.callback([arguments, &status] { status = start_sweep(*arguments); });
}

}  // namespace ejecta::cli
