#include "bench/suite.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bench/measure.hpp"
#include "config/schema.hpp"
#include "exec/device.hpp"
#include "run/summary.hpp"

namespace ejecta::bench {
namespace {

struct Report {
    std::string device;
    std::string description;
    double triad = 0;
    std::vector<Result> results;

    [[nodiscard]] double triad_share(const Result& result) const {
        return result.rate() * result.traffic_bytes / triad;
    }
};

std::vector<Case> choose_cases(const std::vector<std::string>& names) {
    std::vector<std::string> known{"all"};
    for (const Case& which : cases()) known.push_back(which.name);
    for (const std::string& name : names) {
        if (std::count(known.begin(), known.end(), name) == 0) {
            throw InputError(fmt::format("bench: there is no case \"{}\"; {}", name,
                                         config::suggest(name, known)));
        }
    }
    const auto named = [&](std::string_view name) {
        return std::count(names.begin(), names.end(), name) > 0;
    };
    std::vector<Case> chosen;
    std::copy_if(cases().begin(), cases().end(), std::back_inserter(chosen),
                 [&](const Case& which) {
                     return names.empty() ? which.by_default : named("all") || named(which.name);
                 });
    return chosen;
}

std::string as_text(const Report& report) {
    std::string text;
    for (const Result& result : report.results) {
        text += fmt::format("{}: {} particles, {} steps\n{}\n", result.name, result.particles,
                            result.progress.step,
                            run::profile_table(result.kernels, result.progress.particle_steps));
    }
    text += fmt::format("{} ({}); triad {:.3g} GB/s\n", report.device, report.description,
                        report.triad / 1e9);
    text += fmt::format("{:<24}{:>11}{:>21}{:>16}{:>10}{:>10}\n", "case", "particles",
                        "M particle-steps/s", "bytes/particle", "traffic", "of triad");
    for (const Result& result : report.results) {
        text += fmt::format("{:<24}{:>11}{:>21.4g}{:>16.0f}{:>10.0f}{:>9.0f}%\n", result.name,
                            result.particles, result.rate() / 1e6, result.bytes_per_particle(),
                            result.traffic_bytes, 100 * report.triad_share(result));
    }
    return text +
           "Traffic is a model: the bytes of the arrays that one particle-step reads and writes.\n";
}

std::string as_json(const Report& report) {
    using Json = nlohmann::ordered_json;
    Json results = Json::array();
    for (const Result& result : report.results) {
        Json kernels = Json::object();
        for (const auto& [name, time] : result.kernels)
            kernels[name] = {{"launches", time.launches}, {"seconds", time.seconds}};
        results.push_back({{"case", result.name},
                           {"particles", result.particles},
                           {"steps", result.progress.step},
                           {"step_seconds", result.seconds},
                           {"particle_steps_per_second", result.rate()},
                           {"bytes_per_particle", result.bytes_per_particle()},
                           {"modelled_bytes_per_particle_step", result.traffic_bytes},
                           {"share_of_triad", report.triad_share(result)},
                           {"kernels", kernels}});
    }
    const Json whole{{"version", version()},
                     {"device", report.device},
                     {"device_description", report.description},
                     {"triad_bytes_per_second", report.triad},
                     {"cases", results}};
    return whole.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string list_cases() {
    std::string text;
    for (const Case& which : cases()) {
        text += fmt::format("{:<24}{}{}\n", which.name, which.summary,
                            which.by_default ? " (default)" : "");
    }
    return text;
}

void run_suite(const SuiteOptions& options, std::ostream& out, std::ostream& messages) {
    const std::vector<Case> chosen = choose_cases(options.names);
    Report report;
    {
        const auto device = exec::open_device(options.device.device, options.device.threads);
        report.device = device->id();
        report.description = device->description();
    }
    std::vector<double> sizes = options.particles;
    if (sizes.empty()) sizes.push_back(suitable_size(options.device, options.steps));

    // Rounds are outermost, so that a busy spell of the machine does not fall on one case.
    for (int round = 0; round < options.rounds; ++round) {
        report.triad = std::max(report.triad, triad_bandwidth(options.device));
        std::size_t n = 0;
        for (const Case& which : chosen) {
            for (const double size : sizes) {
                messages << fmt::format("Timing {} with {:.3g} particles\n", which.name, size)
                         << std::flush;
                const Result result = measure(which, options.device, size, options.steps);
                if (round == 0) report.results.push_back(result);
                if (result.seconds < report.results[n].seconds) report.results[n] = result;
                ++n;
            }
        }
    }
    out << (options.json ? as_json(report) : as_text(report));
}

}  // namespace ejecta::bench
