#include <sys/ioctl.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <iostream>

#include "bench/suite.hpp"
#include "ejecta/simulation.hpp"
#include "run/devices.hpp"
#include "run/driver.hpp"
#include "run/plot.hpp"
#include "verify/suite.hpp"

namespace {

using namespace ejecta;

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2 };

int terminal_columns() {
    constexpr int kUsual = 80;
    if (isatty(STDERR_FILENO) == 0) return 0;
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : kUsual;
}

void add_device_options(CLI::App& command, DeviceChoice& choice) {
    constexpr int kMostThreads = 4096;
    command.add_option("--device", choice.device,
                       "auto (a GPU if there is one), cpu, cuda or cuda:N");
    command.add_option("--threads", choice.threads, "CPU threads; by default, one for each core")
        ->check(CLI::Range(1, kMostThreads));
}

struct RunArguments {
    std::string file;
    std::string out;
    std::vector<std::string> settings;
    bool overwrite = false;
    bool resume = false;
    run::RunOptions options;
};

void start_run(RunArguments& arguments) {
    Configuration configuration = Configuration::from_file(arguments.file);
    for (const std::string& setting : arguments.settings) {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos) {
            throw InputError("--set " + setting + ": there is no value; write KEY.PATH=VALUE");
        }
        configuration.set(setting.substr(0, equals), setting.substr(equals + 1));
    }
    run::RunOptions& options = arguments.options;
    options.out = arguments.out;
    if (options.out.empty()) options.out = "runs" / std::filesystem::path(arguments.file).stem();
    if (arguments.overwrite) options.reuse = run::Reuse::kOverwrite;
    if (arguments.resume) options.reuse = run::Reuse::kResume;
    options.terminal_columns = terminal_columns();
    run::run(configuration, options, std::cerr);
}

void add_run(CLI::App& app) {
    const auto arguments = std::make_shared<RunArguments>();
    CLI::App& command = *app.add_subcommand("run", "Run a configuration");
    command.add_option("CONFIG", arguments->file, "A JSON file; configs/ has examples")->required();
    command.add_option("--out", arguments->out,
                       "The run's folder; by default runs/<CONFIG's name>");
    add_device_options(command, arguments->options.device);
    command.add_option("--set", arguments->settings, "Change one key; may be repeated")
        ->type_name("KEY.PATH=VALUE")
        ->allow_extra_args(false);
    CLI::Option* overwrite =
        command.add_flag("--overwrite", arguments->overwrite, "Replace the run in the folder");
    command.add_flag("--resume", arguments->resume, "Finish the run in the folder")
        ->excludes(overwrite);
    command.add_flag("--profile", arguments->options.profile, "Print the time of each kernel");
    command
        .add_option("--capture-steps", arguments->options.capture,
                    "Have Nsight record only these steps")
        ->type_name("FIRST:LAST")
        ->delimiter(':');
    command.add_flag("--quiet", arguments->options.quiet, "Print only warnings and errors");
    command.callback([arguments] { start_run(*arguments); });
}

void add_verify(CLI::App& app, int& status) {
    const auto options = std::make_shared<verify::SuiteOptions>();
    CLI::App& command = *app.add_subcommand("verify", "Compare runs with exact solutions");
    command.add_option("NAME", options->names,
                       "Cases, quick (the default), all, or your own .json files");
    const CLI::Option* list = command.add_flag("--list")->description("List the cases");
    add_device_options(command, options->device);
    command.add_flag("--json", options->json, "Print JSON instead of a table");
    command.add_option("--out", options->out,
                       "A folder for the profiles, which `ejecta plot` draws");
    command.add_flag("--overwrite", options->overwrite, "Replace the profiles in that folder");
    command.callback([options, list, &status] {
        if (list->count() > 0) {
            std::cout << verify::list_cases();
        } else if (!verify::run_suite(*options, std::cout)) {
            status = kFailed;
        }
    });
}

void add_bench(CLI::App& app) {
    const auto options = std::make_shared<bench::SuiteOptions>();
    CLI::App& command = *app.add_subcommand("bench", "Measure the speed of this machine");
    command.add_option("NAME", options->names,
                       "Cases, or all; by default apic, apic_mixed and classic");
    const CLI::Option* list = command.add_flag("--list")->description("List the cases");
    add_device_options(command, options->device);
    command
        .add_option("--particles", options->particles,
                    "Sizes, such as 1e6,1e7; by default 9.4 million, or what suits the device")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->check(CLI::Range(100.0, 2e9));
    command.add_option("--steps", options->steps, "In each case")
        ->capture_default_str()
        ->check(CLI::Range(1, 1'000'000));
    command.add_option("--rounds", options->rounds, "Repeat, and keep each case's best")
        ->check(CLI::Range(1, 1000));
    command.add_flag("--json", options->json, "Print JSON instead of tables");
    command.callback([options, list] {
        if (list->count() > 0) {
            std::cout << bench::list_cases();
        } else {
            bench::run_suite(*options, std::cout, std::cerr);
        }
    });
}

void add_plot(CLI::App& app) {
    CLI::App* command = app.add_subcommand("plot", "Draw a run's folder");
    command->prefix_command()->set_help_flag();  // the plotter parses its own arguments
    command->callback([command] { run::plot(command->remaining()); });
}

int parse_and_run(int argc, char** argv) {
    CLI::App app("A particle solver for shocks, blasts and impacts, on a GPU or the CPU.",
                 "ejecta");
    app.set_version_flag("--version", "ejecta " + version());
    app.require_subcommand(0, 1);
    int status = kDone;
    add_run(app);
    add_verify(app, status);
    add_bench(app);
    add_plot(app);
    app.add_subcommand("devices", "List the devices")->callback([] {
        std::cout << run::list_devices();
    });
    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? kDone : kBadInput;
    }
    if (!app.get_subcommands().empty()) return status;
    std::cerr << app.help();
    return kBadInput;
}

}  // namespace

int main(int argc, char** argv) {
    // A file-size limit should fail the write, with a message, and not kill the process.
    std::signal(SIGXFSZ, SIG_IGN);
    try {
        return parse_and_run(argc, argv);
    } catch (const InputError& error) {
        std::cerr << "error: " << error.what() << "\n";
        return kBadInput;
    } catch (const std::bad_alloc&) {
        std::cerr << "error: the host is out of memory; use fewer particles, or set "
                     "output.particles to false\n";
    } catch (const std::exception& error) {
        std::cerr << "error: " << error.what() << "\n";
    }
    return kFailed;
}
