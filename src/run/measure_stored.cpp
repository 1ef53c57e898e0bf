#include "run/measure_stored.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "config/document.hpp"
#include "io/units.hpp"
#include "run/changes.hpp"
#include "run/registry.hpp"
#include "run/results.hpp"
#include "run/run_folder.hpp"

namespace ejecta::run {
namespace {

namespace fs = std::filesystem;

constexpr const char* kSeries = "measures.csv";

Configuration with_obvious_measures(Configuration configuration, const config::Json& asked) {
    for (const char* name : {"crater", "fragments", "hole", "shock"}) {
        if (asked.contains(name)) return configuration;
    }
    for (const char* key : {"measure.crater", "measure.fragments", "measure.hole"}) {
        try {
            Configuration more = configuration;
            more.set(key, "true");
            configuration = more.resolved();
        } catch (const InputError&) {
            // It is not obvious, then.
        }
    }
    return configuration;
}

std::vector<fs::path> chosen_snapshots(const MeasureOptions& options) {
    std::vector<fs::path> files;
    for (const auto& [step, file] : io::kSnapshotFiles.list(options.run / RunFolder::kSnapshots))
        files.push_back(file);
    if (files.empty())
        throw InputError(options.run.string() +
                         ": output.snapshots: it has none; run again with the measures");
    if (!options.snapshot) return files;
    const std::int64_t count = std::ssize(files);
    if (*options.snapshot < -count || *options.snapshot >= count)
        throw InputError(fmt::format("--snapshot {}: the run has {}; count them from 0",
                                     *options.snapshot, count));
    return {files[(*options.snapshot + count) % count]};
}

/// It replaces only what it wrote itself.
void check_folder(const fs::path& out) {
    std::error_code error;
    if (!fs::exists(out, error) || fs::exists(out / kSeries, error) ||
        (fs::is_directory(out, error) && fs::is_empty(out, error)))
        return;
    throw InputError(fmt::format(
        "--out: {} is used, and not by `ejecta measure`; choose another folder", out.string()));
}

void write_folder(const fs::path& out, const std::string& series, const Results& last) {
    std::error_code error;
    fs::create_directories(out, error);
    if (error)
        throw InputError(fmt::format("--out: cannot use {}: {}; choose another folder",
                                     out.string(), error.message()));
    io::write_text(out / kSeries, series);
    for (const auto& listing : kListings) fs::remove(out / listing.first);
    write_listings(out, last.listings);
}

}  // namespace

Configuration configuration_of_run(const fs::path& run) {
    const std::optional<Configuration> stored = RunFolder::stored_configuration(run);
    if (!stored)
        throw InputError(run.string() + " holds no config.json; name the folder of one run");
    return with_earlier_values(*stored);
}

void measure_stored_run(Configuration configuration, const MeasureOptions& options,
                        std::ostream& report, std::ostream& messages) {
    const config::Json resolved = config::Json::parse(configuration.resolved().json());
    if (!resolved.contains("measure")) {
        report << result_lines(
            results_of_history(configuration, options.run / RunFolder::kHistory));
        return;
    }
    configuration = with_obvious_measures(configuration, resolved["measure"]);
    const config::Document document(configuration.json(), configuration.source());
    const std::unique_ptr<Plan> plan = read_model(document.root());
    const fs::path out = options.out.empty() ? options.run / "measured" : options.out;
    check_folder(out);
    const std::unique_ptr<exec::Device> device =
        exec::open_device(plan->device_for(options.device.device), options.device.threads);
    const exec::InUse in_use(*device);

    std::string series;
    Results last;
    Progress when;
    for (const fs::path& file : chosen_snapshots(options)) {
        const Snapshot snapshot = io::read_particles(file);
        last = plan->measure(*device, snapshot, file.string());
        when = snapshot.progress;
        if (series.empty()) {
            series = "step,time";
            for (const auto& result : last.values) series += "," + result.name;
        }
        series += fmt::format("\n{},{}", when.step, when.time);
        for (const auto& result : last.values) series += fmt::format(",{}", result.value.value);
    }
    write_folder(out, series + "\n", last);
    for (const std::string& warning : last.warnings) messages << "warning: " << warning << "\n";
    report << fmt::format("At step {}, t = {}:\n{}", when.step, io::quantity_text(when.time, "s"),
                          result_lines(last.values));
    messages << fmt::format("The tables are in {}\n", out.string());
}

}  // namespace ejecta::run
