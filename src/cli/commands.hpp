// The sub-commands. Each parses its arguments, calls the library, and leaves an exit status.
#pragma once

#include <CLI/CLI.hpp>

#include "ejecta/simulation.hpp"

namespace ejecta::cli {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2, kStopped = 3 };

inline void add_device_options(CLI::App& command, DeviceChoice& choice) {
    constexpr int kMostThreads = 4096;
    command.add_option("--device", choice.device,
                       "auto (a GPU if there is one), cpu, cuda or cuda:N");
    command.add_option("--threads", choice.threads, "CPU threads; by default, one for each core")
        ->check(CLI::Range(1, kMostThreads));
}

void add_run(CLI::App& app, int& status);
void add_sweep(CLI::App& app, int& status);

}  // namespace ejecta::cli
