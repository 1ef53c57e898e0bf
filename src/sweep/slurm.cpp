#include "sweep/slurm.hpp"

#include <fmt/core.h>

#include <cmath>

#include "io/files.hpp"
#include "sweep/jobs.hpp"

namespace ejecta::sweep {
namespace {

/// One word for bash, on one line and in ASCII, whatever the text holds.
std::string script_word(const std::string& text) {
    constexpr std::string_view kHarmless = " /._-+=,:@";
    std::string word;
    for (const unsigned char c : text) {
        const bool plain =
            c < 128 && (std::isalnum(c) != 0 ||
                        kHarmless.find(static_cast<char>(c)) != std::string_view::npos);
        word += plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\x{:02x}", c);
    }
    return (word == text ? "'" : "$'") + word + "'";
}

}  // namespace

std::filesystem::path write_slurm_script(const SweepFolder& sweep, const SweepOptions& options) {
    namespace fs = std::filesystem;
    const std::string& device = options.device.device;
    const int threads = options.device.threads > 0   ? options.device.threads
                        : device.starts_with("cuda") ? 2
                                                     : 4;
    std::string directives = fmt::format(
        "#SBATCH --job-name=ejecta\n#SBATCH --array=0-{}{}\n#SBATCH --cpus-per-task={}\n",
        sweep.size() - 1, options.jobs > 0 ? fmt::format("%{}", options.jobs) : "", threads);
    if (device != "cpu")
        directives += device == "auto" ? "##SBATCH --gres=gpu:1\n" : "#SBATCH --gres=gpu:1\n";
    std::string limit;
    if (std::isfinite(options.most_seconds)) {
        constexpr double kGraceMinutes = 3;
        directives += fmt::format("#SBATCH --time={:.0f}\n",
                                  std::ceil(options.most_seconds / 60) + kGraceMinutes);
        limit = fmt::format(" --max-wall {}s", options.most_seconds);
    }
    fs::path script = sweep.path() / "sweep.sh";
    io::write_text(script, fmt::format(R"(#!/bin/bash
{}#SBATCH --signal=B:USR1@120
#
# Add your partition, account, memory and time above, or give them to sbatch. A task writes a
# checkpoint two minutes before its time is up. Submit this again to do what is unfinished.
set -euo pipefail

exec {} sweep {} \
  --index "${{SLURM_ARRAY_TASK_ID:?submit this script with sbatch}}" \
  --device {} --threads "${{SLURM_CPUS_PER_TASK:-{}}}"{}
)",
                                       directives, script_word(this_program()),
                                       script_word(fs::absolute(sweep.path())), script_word(device),
                                       threads, limit));
    fs::permissions(script, fs::perms::owner_exec, fs::perm_options::add);
    return script;
}

}  // namespace ejecta::sweep
