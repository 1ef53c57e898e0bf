#include <csignal>
#include <iostream>

#include "bench/suite.hpp"
#include "cli/commands.hpp"
#include "config/schema_output.hpp"
#include "doctor/doctor.hpp"
#include "exact/profiles.hpp"
#include "run/build.hpp"
#include "run/devices.hpp"
#include "run/examples.hpp"
#include "run/measure_stored.hpp"
#include "run/plot.hpp"
#include "run/registry.hpp"
#include "verify/materials_test/comparison.hpp"
#include "verify/materials_test/material_under_test.hpp"
#include "verify/suite.hpp"

namespace {

using namespace ejecta;
using namespace ejecta::cli;

void add_suite(CLI::App& app, verify::Suite suite, int& status) {
    const bool validates = suite == verify::Suite::kValidate;
    const auto options = std::make_shared<verify::SuiteOptions>();
    options->suite = suite;
    CLI::App& command = validates
                            ? *app.add_subcommand("validate", "Compare runs with experiments")
                            : *app.add_subcommand("verify", "Compare runs with exact solutions");
    command.add_option("NAME", options->names,
                       validates ? "Cases, quick (the default), or all"
                                 : "Cases, quick (the default), all, or your own .json files");
    const CLI::Option* list = command.add_flag("--list")->description("List the cases");
    add_device_options(command, options->device);
    command.add_option("--precision", options->precision, "Of the models that offer a choice")
        ->check(CLI::IsMember({"double", "mixed"}));
    command.add_flag("--json", options->json, "Print JSON instead of a table");
    command.add_option("--out", options->out,
                       validates ? "A folder for the curves and their picture; by default "
                                   "runs/validate, or none with --json"
                                 : "A folder for the profiles, which `ejecta plot` draws");
    command.add_flag("--overwrite", options->overwrite, "Replace the profiles in that folder");
    command.callback([options, list, validates, &status] {
        if (list->count() > 0) {
            std::cout << verify::list_cases(options->suite);
            return;
        }
        options->device.device = exec::device_named(options->device.device);  // even for tiny cases
        if (validates && options->out.empty() && !options->json) options->out = "runs/validate";
        if (!verify::run_suite(*options, std::cout)) status = kFailed;
        std::cout << std::flush;
        if (validates && !options->out.empty()) run::plot_and_return(options->out);
    });
}

void add_bench(CLI::App& app) {
    const auto options = std::make_shared<bench::SuiteOptions>();
    CLI::App& command = *app.add_subcommand("bench", "Measure the speed of this machine");
    command.add_option("NAME", options->names,
                       "Cases, or all; by default apic, apic_mixed, classic and chain");
    const CLI::Option* list = command.add_flag("--list")->description("List the cases");
    add_device_options(command, options->device);
    command
        .add_option("--particles", options->particles,
                    "Sizes, such as 1e6,1e7; by default 9.4 million, or what suits the device")
        ->delimiter(',')
        ->allow_extra_args(false)
        ->check(CLI::Range(100.0, 2e9));
    command.add_option("--steps", options->steps, "In each case; a chain takes 32 times as many")
        ->capture_default_str()
        ->check(CLI::Range(1, 1'000'000));
    command.add_option("--rounds", options->rounds, "Repeat, and keep each case's best")
        ->check(CLI::Range(1, 1000));
    command.add_flag("--json", options->json, "Print JSON instead of tables");
    command.callback([options, list] {
        if (list->count() > 0) {
            std::cout << bench::list_cases();
        } else {
            options->device.device = exec::device_named(options->device.device);
            bench::run_suite(*options, std::cout, std::cerr);
        }
    });
}

void add_doctor(CLI::App& app, int& status) {
    const auto options = std::make_shared<doctor::Options>();
    CLI::App& command =
        *app.add_subcommand("doctor", "Check this machine and this build, and test the GPU");
    command.add_option("--out", options->out, "The folder that runs will go to")
        ->capture_default_str();
    add_device_options(command, options->device);
    command.add_option("--only", options->only, "Run only the cases whose names have this")
        ->type_name("TEXT");
    command.add_flag("--json", options->json, "Print JSON, to attach to a report of a bug");
    command.callback([options, &status] {
        options->mpi = parallel::describe_mpi();
        if (!doctor::examine(*options, std::cout)) status = kFailed;
    });
}

void add_materials(CLI::App& app) {
    CLI::App* command =
        app.add_subcommand("materials", "List the library's materials, or print one");
    const CLI::Option* name = command->add_option("NAME")->description("The one to print");
    command->callback([name] {
        if (name->count() > 0) {
            std::cout << run::library_material(name->as<std::string>());
        } else {
            std::cout << run::list_materials();
            std::cerr << "\nFor one's constants and their sources: ejecta materials copper_ofhc\n";
        }
    });
}

void add_materials_test(CLI::App& app) {
    struct Arguments : materials_test::Options {
        std::vector<std::string> files;
        std::vector<std::string> settings;
    };
    const auto arguments = std::make_shared<Arguments>();
    CLI::App& command = *app.add_subcommand(
        "materials-test",
        "Compare plane materials in waves, strain, shocks, a blast and an impact");
    command
        .add_option("CONFIG", arguments->files,
                    "Each gives one material; or a name from the library")
        ->required();
    add_set_option(command, arguments->settings);
    command
        .add_option("--vary", arguments->variations, "A material for each value; may be repeated")
        ->type_name("KEY.PATH=V1,V2,...")
        ->allow_extra_args(false);
    add_device_options(command, arguments->device);
    command.add_option("--out", arguments->out,
                       "The folder for the table and the figure; by default runs/materials");
    command.add_flag("--overwrite", arguments->overwrite, "Replace an earlier test in that folder");
    command.callback([arguments] {
        for (const std::string& file : arguments->files)
            arguments->configurations.push_back(
                with_settings(materials_test::subject_named(file), arguments->settings));
        materials_test::compare_materials(*arguments, std::cout, std::cerr);
        run::plot({"--", arguments->out.string()});
    });
}

void add_measure(CLI::App& app) {
    struct Arguments : run::MeasureOptions {
        std::vector<std::string> settings;
    };
    const auto arguments = std::make_shared<Arguments>();
    CLI::App& command =
        *app.add_subcommand("measure", "Measure craters, holes and fragments in a run's snapshots");
    command.add_option("RUN", arguments->run, "A run's folder")->required();
    add_set_option(command, arguments->settings);
    command.add_option("--snapshot", arguments->snapshot,
                       "Only this one, counting from 0; -1 is the last");
    command.add_option("--out", arguments->out,
                       "The folder for the tables; by default RUN/measured");
    add_device_options(command, arguments->device);
    command.callback([arguments] {
        run::measure_stored_run(
            with_settings(run::configuration_of_run(arguments->run), arguments->settings),
            *arguments, std::cout, std::cerr);
    });
}

void add_plot(CLI::App& app) {
    CLI::App* command = app.add_subcommand("plot", "Draw the folder of a run or a sweep");
    command->prefix_command()->set_help_flag();  // the plotter parses its own arguments
    command->callback([command] { run::plot(command->remaining()); });
}

void add_exact(CLI::App& app) {
    struct Arguments {
        std::string file;
        std::vector<std::string> settings;
        std::vector<double> times;
    };
    const auto arguments = std::make_shared<Arguments>();
    CLI::App& command =
        *app.add_subcommand("exact", "Print the exact solution of a shock tube or a blast");
    command.add_option("CONFIG", arguments->file, "A JSON file")->required();
    add_set_option(command, arguments->settings);
    command.add_option("--time", arguments->times, "By default time.end; may be repeated")
        ->allow_extra_args(false)
        ->check(CLI::PositiveNumber);
    command.callback([arguments] {
        std::cout << exact::exact_profiles(
            configuration_of(arguments->file, arguments->settings).resolved(), arguments->times);
    });
}

void add_examples(CLI::App& app) {
    CLI::App* command = app.add_subcommand("examples", "List the examples, or print one");
    const CLI::Option* name = command->add_option("NAME")->description("The one to print");
    command->callback([name] {
        if (name->count() > 0) {
            std::cout << run::example(name->as<std::string>());
        } else {
            std::cout << run::list_examples();
            std::cerr << "\nTo try one: ejecta run crater\nTo change it: ejecta examples crater > "
                         "mine.json\n";
        }
    });
}

void add_schema(CLI::App& app) {
    CLI::App* command =
        app.add_subcommand("schema", "Print the keys as a JSON Schema, for editors");
    const CLI::Option* markdown =
        command->add_flag("--markdown")->description("Print the reference page instead");
    command->callback([markdown] {
        std::cout << (markdown->count() > 0 ? config::reference_page(configuration_type())
                                            : config::json_schema(configuration_type()));
    });
}

int parse_and_run(int argc, char** argv, Launch& launch) {
    if (argc > 1 && std::string_view(argv[1]) == "run") launch.join();
    CLI::App app("A particle solver for shocks, blasts and impacts, on a GPU or the CPU.",
                 "ejecta");
    app.set_version_flag("--version",
                         run::describe_build() + "\nMPI    " + parallel::describe_mpi());
    app.require_subcommand(0, 1);
    int status = kDone;
    add_run(app, launch, status);
    add_sweep(app, status);
    add_suite(app, verify::Suite::kVerify, status);
    add_suite(app, verify::Suite::kValidate, status);
    add_bench(app);
    add_doctor(app, status);
    add_materials(app);
    add_materials_test(app);
    add_measure(app);
    add_plot(app);
    add_exact(app);
    add_examples(app);
    add_schema(app);
    app.add_subcommand("devices", "List the devices")->callback([] {
        std::cout << run::list_devices();
    });
    try {
        app.parse(argc, argv);
    } catch (const CLI::ExtrasError& error) {
        if (!launch.speaks(error.what())) return kDone;
        app.exit(error);
        std::cerr << "A value with spaces, braces or quotes must be in single quotes, as in --set "
                     "'time.end=45 us'.\n";
        return kBadInput;
    } catch (const CLI::ParseError& error) {
        return !launch.speaks(error.what()) || app.exit(error) == 0 ? kDone : kBadInput;
    }
    if (!app.get_subcommands().empty()) return status;
    std::cerr << app.help();
    return kBadInput;
}

int run_and_report(int argc, char** argv, Launch& launch) {
    try {
        return parse_and_run(argc, argv, launch);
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

}  // namespace

int main(int argc, char** argv) {
    // A file-size limit should fail the write, with a message, and not kill the process.
    std::signal(SIGXFSZ, SIG_IGN);
    Launch launch;
    const int status = run_and_report(argc, argv, launch);
    launch.end(status);
    return status;
}
