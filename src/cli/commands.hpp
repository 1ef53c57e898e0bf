// The sub-commands. Each parses its arguments, calls the library, and leaves an exit status.
#pragma once

#include <CLI/CLI.hpp>

#include "cli/launch.hpp"
#include "ejecta/simulation.hpp"
#include "run/advice.hpp"
#include "run/driver.hpp"
#include "run/examples.hpp"

namespace ejecta::cli {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2, kStopped = run::kStoppedStatus };

inline void add_device_options(CLI::App& command, DeviceChoice& choice) {
    constexpr int kMostThreads = 4096;
    command.add_option(
        "--device", choice.device,
        "auto (a GPU, unless there is none or the run is tiny), cpu, cuda or cuda:N");
    command.add_option("--threads", choice.threads, "CPU threads; by default, one for each core")
        ->check(CLI::Range(1, kMostThreads));
}

inline void add_set_option(CLI::App& command, std::vector<std::string>& settings) {
    command.add_option("--set", settings, "Change one key; may be repeated")
        ->type_name("KEY.PATH=VALUE")
        ->allow_extra_args(false);
}

inline Configuration with_settings(Configuration given, const std::vector<std::string>& settings) {
    for (const std::string& setting : settings) {
        const std::size_t equals = setting.find('=');
        if (equals == std::string::npos)
            throw InputError("--set " + setting + ": there is no value; write KEY.PATH=VALUE");
        given.set(setting.substr(0, equals), setting.substr(equals + 1));
    }
    return given;
}

/// A file; or else, for a bare name, the example that has it.
inline Configuration configuration_named(const std::string& name) {
    namespace fs = std::filesystem;
    std::error_code error;
    if (fs::exists(name, error) && !fs::is_directory(name, error))
        return Configuration::from_file(name);
    if (fs::is_regular_file(name + ".json", error)) return Configuration::from_file(name + ".json");
    const std::string stem = fs::path(name).stem();
    std::vector<std::string> known;
    for (const auto& [example, text] : run::examples()) {
        if (example == name) return Configuration::from_text(text, name);
        known.push_back(example);
    }
    if (fs::is_directory(name, error)) return Configuration::from_file(name);  // which refuses it
    if (const std::string* meant = config::nearest(stem, known)) {
        throw InputError("cannot read " + name + ": there is no such file; check the path, or " +
                         "give just \"" + *meant + "\" for the example of that name");
    }
    return Configuration::from_file(name);
}

inline Configuration configuration_of(const std::string& file,
                                      const std::vector<std::string>& settings) {
    const Configuration original = configuration_named(file);
    Configuration changed = with_settings(original, settings);
    if (!settings.empty())
        run::refuse_misspelt_material(original, 1, [&](std::size_t) { return changed; });
    return changed;
}

void add_run(CLI::App& app, Launch& launch, int& status);
void add_sweep(CLI::App& app, int& status);

}  // namespace ejecta::cli
