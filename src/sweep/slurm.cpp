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

/// Slurm kills a task that passes it, so it has some to spare.
double mebibytes_for(const std::vector<CheckedPoint>& points) {
    constexpr double kSpare = 1.2;
    constexpr double kForLibraries = 200e6;
    constexpr double kForCuda = 1e9;
    double most = 0;
    for (const CheckedPoint& point : points) {
        const run::Needs& needs = point.needs;
        most = std::max(most, point.device == exec::DeviceKind::kCpu
                                  ? needs.device + needs.growth
                                  : needs.host + needs.host_growth + kForCuda);
    }
    return std::ceil((kSpare * most + kForLibraries) / (1 << 20));
}

}  // namespace

std::filesystem::path write_slurm_script(const SweepFolder& sweep,
                                         const std::vector<CheckedPoint>& points,
                                         const SweepOptions& options) {
    namespace fs = std::filesystem;
    const std::string device =
        options.gpu_bytes && options.device.device == "auto" ? "cuda" : options.device.device;
    const std::size_t tasks = std::min(sweep.size(), options.most_tasks);
    const int threads = options.device.threads > 0   ? options.device.threads
                        : device.starts_with("cuda") ? 2
                                                     : 4;
    std::string directives = fmt::format(
        "#SBATCH --job-name=ejecta\n#SBATCH --array=0-{}{}\n#SBATCH --cpus-per-task={}\n#SBATCH "
        "--mem={:.0f}M\n",
        tasks - 1, options.jobs > 0 ? fmt::format("%{}", options.jobs) : "", threads,
        mebibytes_for(points));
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
# Add your partition, account and time above, or give them to sbatch. A task writes a
# checkpoint two minutes before its time is up. Submit this again to do what is unfinished.
set -euo pipefail

exec {} sweep {} \
  {} "${{SLURM_ARRAY_TASK_ID:?submit this script with sbatch}}{}" \
  --device {} --threads "${{SLURM_CPUS_PER_TASK:-{}}}"{}
)",
                                       directives, script_word(this_program()),
                                       script_word(fs::absolute(sweep.path())),
                                       tasks < sweep.size() ? "--part" : "--index",
                                       tasks < sweep.size() ? fmt::format("/{}", tasks) : "",
                                       script_word(device), threads, limit));
    fs::permissions(script, fs::perms::owner_exec, fs::perm_options::add);
    return script;
}

}  // namespace ejecta::sweep
