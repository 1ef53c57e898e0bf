#include "doctor/doctor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bench/measure.hpp"
#include "doctor/kernel_checks.hpp"
#include "doctor/machine.hpp"
#include "exec/device.hpp"
#include "exec/gpus.hpp"
#include "io/scratch_folder.hpp"
#include "io/text.hpp"
#include "run/build.hpp"
#include "run/stopwatch.hpp"

namespace ejecta::doctor {
namespace {

using Json = nlohmann::ordered_json;

const char* name_of(Verdict verdict) {
    constexpr std::array kNames{"ok", "note", "warning", "FAILED"};
    return kNames.at(static_cast<std::size_t>(verdict));
}

/// Text comes as it is found, and JSON at the end.
class Report {
public:
    Report(std::ostream& out, bool as_json) : out_(out), as_json_(as_json) {}

    void add(const Finding& finding) {
        is_sound_ = is_sound_ && finding.verdict != Verdict::kFailure;
        findings_.push_back({{"topic", finding.topic},
                             {"verdict", io::folded(name_of(finding.verdict))},
                             {"found", finding.found},
                             {"remedy", finding.remedy}});
        if (as_json_) return;
        out_ << fmt::format("{:<9}{:<9}{}\n", name_of(finding.verdict), finding.topic,
                            finding.found);
        if (!finding.remedy.empty()) out_ << fmt::format("{:18}-> {}\n", "", finding.remedy);
        out_ << std::flush;
    }

    void add(const Findings& findings) {
        for (const Finding& finding : findings) add(finding);
    }

    void add_detail(const char* list, Json detail) { details_[list].push_back(std::move(detail)); }

    [[nodiscard]] bool is_sound() const { return is_sound_; }

    void close() {
        if (!as_json_) {
            out_ << (is_sound_ ? "Nothing has failed.\n"
                               : "Something has failed. If no remedy helps, report it with the "
                                 "output of `ejecta doctor --json`.\n");
            return;
        }
        Json whole{{"passed", is_sound_},
                   {"version", version()},
                   {"commit", run::commit()},
                   {"findings", findings_}};
        whole.update(details_);
        out_ << whole.dump(2, ' ', false, Json::error_handler_t::replace) << "\n";
    }

private:
    std::ostream& out_;
    bool as_json_;
    bool is_sound_ = true;
    Json findings_ = Json::array();
    Json details_ = {{"cases", Json::array()}, {"benchmarks", Json::array()}};
};

NamedValues<Configuration> chosen_cases(const std::string& only) {
    NamedValues<Configuration> cases = kernel_cases();
    std::erase_if(cases, [&](const auto& one) { return one.name.find(only) == std::string::npos; });
    if (cases.empty()) {
        throw InputError(fmt::format(
            R"(--only: no case has "{}" in its name; try "pic, 2D", "solid" or "chain")", only));
    }
    return cases;
}

/// Returns whether they all pass.
bool test_kernels(const NamedValues<Configuration>& cases, const DeviceChoice& device,
                  Report& report) {
    constexpr std::size_t kMostShown = 5;
    const run::Stopwatch watch;
    const io::ScratchFolder scratch(std::filesystem::temp_directory_path());
    std::array<double, 2> largest{};
    std::size_t failed = 0;
    std::size_t tried = 0;
    for (const auto& [name, configuration] : cases) {
        const CaseResult result = check_case(configuration, device, scratch.path());
        ++tried;
        report.add_detail(
            "cases", {{"name", name}, {"difference", result.difference}, {"fault", result.fault}});
        double& so_far = largest.at(result.is_mixed ? 1 : 0);
        so_far = std::max(so_far, result.difference);
        if (!result.fault.empty() && (++failed <= kMostShown || result.is_fatal))
            report.add({"kernels", Verdict::kFailure, name + ": " + result.fault});
        if (result.is_fatal) break;
    }
    if (failed > 0) {
        report.add(
            {"kernels", Verdict::kFailure,
             fmt::format("{} of the {} cases tried went wrong on {}", failed, tried, device.device),
             "Do not trust this build on this device. Use --device cpu, or another version "
             "of CUDA; --only NAME repeats a case"});
        return false;
    }
    report.add({"kernels", Verdict::kGood,
                fmt::format("{} cases on {} in {:.0f} s: within {:.0e} of the CPU in double and "
                            "{:.0e} in mixed; repeats, restarts and two ranks give the same bits",
                            tried, device.device, watch.seconds(), largest[0], largest[1])});
    return true;
}

/// At the largest size that takes about a second.
bench::Result brief_benchmark(const bench::Case& which, const DeviceChoice& device) {
    constexpr double kLeast = 48 * 48;
    constexpr double kMost = 4096 * kLeast;
    constexpr double kMostBytesEach = 1000;
    constexpr double kPatience = 0.4;
    constexpr int kSteps = 20;
    const auto free =
        static_cast<double>(exec::open_device(device.device, device.threads)->free_bytes());
    for (double size = kLeast;; size *= 4) {
        const run::Stopwatch watch;
        bench::Result result = bench::measure(which, device, size, kSteps);
        if (watch.seconds() > kPatience || 4 * size > std::min(kMost, free / kMostBytesEach))
            return result;
    }
}

void benchmark(const DeviceChoice& device, Report& report) {
    for (const bench::Case& which : bench::cases()) {
        if (which.name != "apic" && which.name != "apic_mixed") continue;
        const bench::Result result = brief_benchmark(which, device);
        report.add_detail("benchmarks", {{"case", result.name},
                                         {"particles", result.particles},
                                         {"particle_steps_per_second", result.rate()}});
        report.add(
            {"speed", Verdict::kGood,
             fmt::format("{} on {}: {:.3g} million particle-steps a second, with {} particles",
                         result.name, device.device, result.rate() / 1e6, result.particles)});
    }
    const double triad = bench::triad_bandwidth(device);
    report.add_detail("benchmarks", {{"case", "triad"}, {"bytes_per_second", triad}});
    report.add({"speed", Verdict::kGood,
                fmt::format("memory on {}: {:.3g} GB/s", device.device, triad / 1e9)});
}

}  // namespace

bool examine(const Options& options, std::ostream& out) {
    const NamedValues<Configuration> cases = chosen_cases(options.only);
    const std::string& request = options.device.device;
    const bool lacks_gpu = request.starts_with("cuda") && exec::list_gpus().usable.empty();
    const DeviceChoice device{lacks_gpu ? "cpu" : exec::device_named(request),
                              options.device.threads};

    Report report(out, options.json);
    report.add({"build", Verdict::kGood,
                fmt::format("ejecta {}, commit {}; CUDA {}", version(), run::commit(),
                            describe(exec::built_gpu_code()))});
    report.add({"cpu", Verdict::kGood, exec::open_device("cpu", device.threads)->description()});
    report.add(examine_gpus());
    report.add(examine_mpi(options.mpi));
    report.add(examine_folder(options.out));
    if (lacks_gpu) {
        report.add(
            {"kernels", Verdict::kFailure, "there is no GPU to test", "See the lines above"});
    } else {
        const bool tests = device.device != "cpu" || request == "cpu";
        try {
            if ((!tests || test_kernels(cases, device, report)) && options.only.empty())
                benchmark(device, report);
        } catch (const std::exception& error) {
            report.add({"kernels", Verdict::kFailure, error.what()});
        }
    }
    report.close();
    return report.is_sound();
}

}  // namespace ejecta::doctor
