#include "doctor/kernel_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sstream>

#include "config/document.hpp"
#include "parallel/thread_ranks.hpp"
#include "run/preflight.hpp"
#include "verify/small_cases/difference.hpp"
#include "verify/small_cases/models.hpp"
#include "verify/small_cases/pic.hpp"

namespace ejecta::doctor {
namespace {

/// Later, rounding in single precision may send a particle to another cell, or split it a step
/// sooner, and then only the totals can be compared.
constexpr std::int64_t kEarlySteps = 3;
constexpr double kDoubleLimit = 1e-8;
constexpr double kResultsLimit = 1e-4;  ///< a surface is found from a field of integers
constexpr double kMixedLimit = 1e-3;
constexpr double kMixedTotalsLimit = 2e-2;

bool is_mixed(const Configuration& configuration) {
    const config::Document document(configuration.json(), configuration.source());
    const config::Node precision = document.root()["precision"];
    return precision.exists() && precision.text() == "mixed";
}

std::string bytes_of(const std::filesystem::path& file) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return bytes.str();
}

/// Returns whether it fails.
bool run_out(Simulation& simulation) {
    try {
        simulation.advance();
        return false;
    } catch (const RunFailure&) {
        return true;
    }
}

NamedValues<double> energy_differences(Simulation& actual, Simulation& expected) {
    const NamedValues<double> found = actual.observe();
    const NamedValues<double> wanted = expected.observe();
    const double scale = wanted.get("kinetic_energy") + std::abs(wanted.get("total_energy"));
    NamedValues<double> all;
    for (const char* name : {"kinetic_energy", "total_energy"}) {
        const double difference = std::abs(found.get(name) - wanted.get(name));
        all.push_back({name, difference == 0 ? 0 : difference / scale});
    }
    return all;
}

/// Returns the largest, and notes the fault if it is over the limit.
double judge(const NamedValues<double>& differences, double limit, std::int64_t step,
             CaseResult& result) {
    Named<double> worst{"", 0};
    for (const Named<double>& one : differences) {
        if (!(one.value <= worst.value) && !std::isnan(worst.value)) worst = one;
    }
    if (!(worst.value <= limit) && result.fault.empty()) {
        result.fault =
            fmt::format("after {} steps, {} is {:.1e} from the CPU's; the limit is {:.0e}", step,
                        worst.name, worst.value, limit);
    }
    return worst.value;
}

void save_with_results(Simulation& simulation, const std::filesystem::path& file) {
    simulation.save(file, {{"results", small_cases::exact_text(simulation.results())}});
}

void check_bits(const Configuration& configuration, const DeviceChoice& device,
                const std::filesystem::path& scratch, CaseResult& result) {
    const std::string expected = bytes_of(scratch / "last");
    const auto finish = [&](Simulation again) {
        again.advance();
        static_cast<void>(again.observe());
        static_cast<void>(again.snapshot(true, 3));
        save_with_results(again, scratch / "again");
    };
    const auto judge_bits = [&](const char* way) {
        if (result.fault.empty() && bytes_of(scratch / "again") != expected)
            result.fault = fmt::format("{} gives other bits", way);
    };
    finish(Simulation(configuration, device));
    judge_bits("a repeat");
    finish(Simulation(configuration, Checkpoint(scratch / "early"), device));
    judge_bits("a restart");
    if (!run::Preflight(configuration).plan().estimate_over(exec::DeviceKind::kCuda, 2)) return;
    parallel::on_thread_ranks(2, [&](parallel::Communicator& rank) {
        finish(Simulation(configuration, {device.device, 1, &rank}));
    });
    judge_bits("a split over two ranks");
}

/// A column that stays on the device has kernels of its own.
void check_columns(Simulation& simulation, CaseResult& result) {
    for (const auto& [name, species] : simulation.snapshot().species) {
        if (std::ranges::count(species.records, "mass", &Named<Record>::name) == 0) continue;
        if (simulation.device_column(name, "mass").size != species.ids.size() ||
            simulation.device_column(name, "id").size != species.ids.size())
            result.fault = "a column on the device is not as long as the snapshot's";
    }
}

void check_all(const Configuration& configuration, const DeviceChoice& device,
               const std::filesystem::path& scratch, CaseResult& result) {
    Simulation reference(configuration, {"cpu", 1});
    Simulation first(configuration, device);
    const auto compare_states = [&] {
        result.difference = std::max(
            result.difference,
            judge(small_cases::differences(first.snapshot(), reference.snapshot()),
                  result.is_mixed ? kMixedLimit : kDoubleLimit, first.progress().step, result));
    };
    for (Simulation* each : {&reference, &first}) each->advance(Simulation::kNever, kEarlySteps);
    compare_states();
    check_columns(first, result);
    first.save(scratch / "early");
    if (const bool must_fail = run_out(reference); run_out(first) || must_fail) {
        if (first.progress().step != reference.progress().step || first.finished() == must_fail)
            result.fault = "it does not fail where the CPU does, or fails where that does not";
        return;
    }
    if (!result.is_mixed) {
        compare_states();
        judge(small_cases::differences(first.results(), reference.results()), kResultsLimit,
              first.progress().step, result);
    }
    judge(energy_differences(first, reference), result.is_mixed ? kMixedTotalsLimit : kDoubleLimit,
          first.progress().step, result);
    if (!result.fault.empty()) return;

    save_with_results(first, scratch / "last");
    check_bits(configuration, device, scratch, result);
}

}  // namespace

NamedValues<Configuration> kernel_cases() {
    NamedValues<Configuration> cases;
    for (const auto& family : {small_cases::all_cases(), small_cases::rare_kernel_cases(),
                               small_cases::measured_cases()}) {
        for (const auto& [name, configuration] : family) {
            cases.push_back({"pic, " + name + ", double", configuration});
            cases.push_back({"pic, " + name + ", mixed",
                             small_cases::with(configuration, {{"precision", "mixed"}})});
        }
    }
    for (const auto& other : small_cases::model_cases()) cases.push_back(other);
    for (const std::string precision : {"double", "mixed"}) {
        cases.push_back({"chain, escaping, " + precision,
                         small_cases::escaping_chain().set("precision", precision)});
    }
    return cases;
}

CaseResult check_case(const Configuration& configuration, const DeviceChoice& device,
                      const std::filesystem::path& scratch) {
    CaseResult result;
    result.is_mixed = is_mixed(configuration);
    try {
        check_all(configuration, device, scratch, result);
    } catch (const Error& error) {
        result.fault = error.what();
        result.is_fatal = result.fault.starts_with(device.device + " failed");
    }
    return result;
}

}  // namespace ejecta::doctor
