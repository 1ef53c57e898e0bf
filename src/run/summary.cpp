#include "run/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "exec/device.hpp"
#include "modelling/counters.hpp"
#include "run/build.hpp"
#include "run/progress_meter.hpp"

namespace ejecta::run {
namespace {

double per(double amount, double base) { return base > 0 ? amount / base : 0; }

}  // namespace

Summary Summary::read(const std::filesystem::path& file) {
    const auto stored = nlohmann::ordered_json::parse(std::ifstream(file), nullptr, false);
    Summary summary;
    const auto take = [&]<class T>(const char* key, T& value) {
        if (!stored.contains(key)) return;
        if (std::is_arithmetic_v<T> ? stored[key].is_number() : stored[key].is_string())
            stored[key].get_to(value);
    };
    take("status", summary.status);
    take("error", summary.error);
    if (stored.contains("warnings")) {
        for (const auto& warning : stored["warnings"]) {
            if (warning.is_string()) summary.warnings.push_back(warning);
        }
    }
    take("steps", summary.progress.step);
    take("particles", summary.particles);
    take("particle_steps", summary.progress.particle_steps);
    take("step_seconds", summary.step_seconds);
    take("wall_seconds", summary.wall_seconds);
    take("energy_error", summary.energy_error);
    if (stored.contains("exact_error"))
        take("exact_error", summary.exact_error.emplace(std::nan("")));
    if (!stored.contains("results") || !stored["results"].is_object()) return summary;
    for (const auto& [name, value] : stored["results"].items()) {
        const auto unit = nlohmann::ordered_json::json_pointer("/result_units") / name;
        summary.results.push_back(
            {name,
             {value.is_number() ? value.get<double>() : std::nan(""),
              stored.contains(unit) && stored[unit].is_string() ? stored[unit].get<std::string>()
                                                                : ""}});
    }
    return summary;
}

std::string Summary::json() const {
    nlohmann::ordered_json summary{{"status", status},
                                   {"results", nlohmann::ordered_json::object()},
                                   {"result_units", nlohmann::ordered_json::object()},
                                   {"device", device},
                                   {"device_description", device_description},
                                   {"ranks", ranks},
                                   {"steps", progress.step},
                                   {"time", progress.time},
                                   {"particles", particles},
                                   {"particle_steps", progress.particle_steps},
                                   {"step_seconds", step_seconds},
                                   {"wall_seconds", wall_seconds},
                                   {"energy_error", energy_error},
                                   {"warnings", warnings},
                                   {"counters", nlohmann::ordered_json::object()},
                                   {"peak_memory_bytes", peak_device_bytes},
                                   {"peak_host_memory_bytes", exec::peak_host_bytes()},
                                   {"version", version()},
                                   {"commit", commit()}};
    for (const auto& [name, count] : counters) summary["counters"][name] = count;
    for (const auto& [name, result] : results) {
        summary["results"][name] = result.value;
        summary["result_units"][name] = result.unit;
    }
    if (split) {
        summary["rebalances"] = split->rebalances;
        summary["rank_devices"] = split->devices;
        summary["rank_particles"] = split->particles;
        summary["rank_sent_bytes_per_step"] = split->sent_bytes_per_step;
    }
    if (exact_error) summary["exact_error"] = *exact_error;
    if (!ending.empty()) summary["ending"] = ending;
    if (!error.empty()) summary["error"] = error;
    return summary.dump(2, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n";
}

std::string Summary::closing_lines() const {
    const auto bytes = static_cast<double>(peak_device_bytes);
    std::vector<std::string> counted;
    for (const auto& [name, count] : counters) {
        if (count != 0)
            counted.push_back(fmt::format("{} {}: {}", name, count, meaning_of_counter(name)));
    }
    return fmt::format(
        "Done: {} steps to t = {:.6g}{} in {}\n"
        "  speed         {:.3g} million particle-steps a second\n"
        "  energy error  {:.1e} at most\n"
        "  memory        {:.1f} MB, {:.0f} bytes a particle\n"
        "  counters      {}\n",
        progress.step, progress.time, time_unit, duration_text(wall_seconds),
        per(static_cast<double>(progress.particle_steps), step_seconds) / 1e6, energy_error,
        bytes / 1e6, per(bytes, static_cast<double>(most_particles)),
        counted.empty() ? "all zero" : fmt::format("{}", fmt::join(counted, "\n                ")));
}

std::string profile_table(NamedValues<KernelProfile> kernels, std::int64_t particle_steps) {
    std::sort(kernels.begin(), kernels.end(),
              [](const auto& a, const auto& b) { return a.value.seconds > b.value.seconds; });
    KernelProfile total;
    for (const auto& kernel : kernels) {
        total.launches += kernel.value.launches;
        total.seconds += kernel.value.seconds;
    }
    kernels.push_back({"total", total});
    std::string table = fmt::format("{:<20}{:>10}{:>10}{:>8}{:>20}\n", "kernel", "launches",
                                    "seconds", "share", "ns/particle-step");
    for (const auto& [name, time] : kernels) {
        table += fmt::format("{:<20}{:>10}{:>10.3f}{:>7.1f}%{:>20.2f}\n", name, time.launches,
                             time.seconds, 100 * per(time.seconds, total.seconds),
                             1e9 * per(time.seconds, static_cast<double>(particle_steps)));
    }
    return table;
}

}  // namespace ejecta::run
