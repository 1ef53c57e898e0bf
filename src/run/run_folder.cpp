#include "run/run_folder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "run/changes.hpp"
#include "run/results.hpp"
#include "run/summary.hpp"

namespace ejecta::run {
namespace {

namespace fs = std::filesystem;

constexpr const char* kConfiguration = "config.json";
constexpr const char* kCheckpoints = "checkpoints";
constexpr const char* kMarkSuffix = "_mark";

/// Keeps a file that is not as a checkpoint left it, and returns the warning.
std::string set_aside(const fs::path& file) {
    std::string fate = "is missing";
    if (fs::exists(file)) {
        fs::path kept = file;
        for (int n = 1; fs::exists(kept); ++n) kept = fmt::format("{}.{}", file.string(), n);
        fs::rename(file, kept);
        fate = "has changed, and is kept as " + kept.filename().string();
    }
    return fmt::format("{} {}; it was too long to be in the checkpoint, so it begins again there",
                       file.string(), fate);
}

/// Whether it has more than a run leaves that is killed before its configuration is written.
bool holds_anything(const fs::path& folder, bool summary_counts) {
    return std::any_of(fs::directory_iterator(folder), {}, [&](const fs::directory_entry& entry) {
        const std::string name = entry.path().filename();
        if (name == RunFolder::kSummary) return summary_counts;
        return !name.starts_with(io::FolderLock::kFileName) &&
               name != std::string(kConfiguration) + io::kTemporarySuffix &&
               name != std::string(RunFolder::kSummary) + io::kTemporarySuffix;
    });
}

}  // namespace

RunFolder::RunFolder(fs::path path, Reuse reuse, Configuration resolved)
    : path_(std::move(path)),
      reuse_(reuse),
      configuration_(std::move(resolved)),
      checkpoints_(path_ / kCheckpoints),
      history_(path_ / kHistory),
      xdmf_(path_) {}

RunFolder::~RunFolder() {
    if (writing_.valid()) writing_.wait();
}

std::optional<Configuration> RunFolder::stored_configuration(const fs::path& path) {
    std::error_code error;
    if (fs::is_regular_file(path / kConfiguration, error))
        return Configuration::from_file(path / kConfiguration);
    std::vector<std::string> unsaid;  // the run itself warns of damaged ones
    const std::optional<Checkpoint> checkpoint =
        CheckpointFolder(path / kCheckpoints).newest_good(unsaid);
    return checkpoint ? std::optional(checkpoint->configuration()) : std::nullopt;
}

Configuration RunFolder::resolve(const Configuration& given, const fs::path& path, Reuse reuse) {
    const std::optional<Configuration> stored =
        reuse == Reuse::kResume ? stored_configuration(path) : std::nullopt;
    return (stored ? continuing(given, *stored) : given).resolved();
}

Earlier RunFolder::inspect() const {
    std::error_code error;
    if (!fs::exists(path_, error)) return Earlier::kNothing;
    const std::string name = path_.string();
    if (!fs::is_directory(path_))
        throw InputError(fmt::format("--out: {} is a file; name a folder", name));
    if (reuse_ == Reuse::kOverwrite || !holds_anything(path_, reuse_ == Reuse::kRefuse))
        return Earlier::kNothing;
    if (reuse_ == Reuse::kRefuse) {
        throw InputError(fmt::format(
            "the folder {} is already used; choose another with --out, replace the run in it with "
            "--overwrite, or finish that run with --resume",
            name));
    }
    if (!fs::exists(path_ / kConfiguration)) {
        if (!checkpoints_.empty()) return Earlier::kUnfinished;  // a checkpoint is enough
        throw InputError(
            fmt::format("--resume: {} holds files but no run; choose another with --out", name));
    }
    const Configuration earlier = Configuration::from_file(path_ / kConfiguration);
    const bool differs = check_same_physics(earlier, configuration_);
    if (Summary::read(path_ / kSummary).status != Summary::kDone) return Earlier::kUnfinished;
    // A result must not be relabelled with a value that had no part in it.
    if (const auto keys = adjusted_keys(earlier, configuration_); !keys.empty())
        refuse_change(keys[0], earlier.source());
    if (differs && checkpoints_.empty()) {
        throw InputError(
            fmt::format("--resume: the run in {} is done and left no checkpoint, and its end or "
                        "output differs; start afresh with --overwrite or another --out",
                        name));
    }
    return differs ? Earlier::kUnfinished : Earlier::kFinished;
}

void RunFolder::lock() {
    if (lock_.emplace(path_, io::FolderLock::Wait::kNo).held()) return;
    throw FolderBusy(fmt::format("another run is writing to {}; choose another folder with --out",
                                 path_.string()));
}

Earlier RunFolder::claim() {
    std::error_code error;
    if (fs::is_directory(path_, error)) lock();
    return inspect();
}

void RunFolder::remove(const fs::path& path) {
    if (!fs::is_directory(path)) return;
    {
        RunFolder folder(path, Reuse::kOverwrite, Configuration::from_text("{}"));
        folder.lock();
        folder.remove_run_files();
        fs::remove(path / kConfiguration);
    }
    std::error_code not_empty;
    for (const fs::path& folder : {path / kSnapshots, path / kCheckpoints, path})
        fs::remove(folder, not_empty);
}

NamedValues<io::GrowingFile*> RunFolder::growing_files() {
    return {{"history", &history_},
            {"mesh_series", &xdmf_.mesh},
            {"particle_series", &xdmf_.particles}};
}

std::vector<std::string> RunFolder::begin(const Checkpoint* checkpoint,
                                          const std::string& summary) {
    if (!lock_) {
        std::error_code error;
        fs::create_directories(path_, error);
        if (error) {
            throw InputError(fmt::format("--out: cannot use {}: {}; choose another folder",
                                         path_.string(), error.message()));
        }
        if (claim() != Earlier::kNothing) {
            throw FolderBusy(
                fmt::format("another run has just used {}; run again, or choose another --out",
                            path_.string()));
        }
    }
    reuse_ == Reuse::kOverwrite ? remove_run_files() : remove_listings();
    // A changed configuration must never be found beside a summary that says "done".
    if (fs::exists(path_ / kSummary)) write_summary(summary);
    io::write_text(path_ / kConfiguration, configuration_.json());
    write_summary(summary);

    std::vector<std::string> warnings;
    const auto note = [&](const std::string& name) {
        return checkpoint != nullptr ? checkpoint->note(name) : "";
    };
    for (const auto& [name, file] : growing_files()) {
        const std::string mark = note(name + kMarkSuffix);
        if (!mark.empty() && file->rewind(mark)) continue;
        if (!mark.empty()) warnings.push_back(set_aside(file->path()));
        file->reset(note(name));
    }
    if (!note("snapshots").empty()) {
        snapshots_ = std::stoll(note("snapshots"));
        last_snapshot_step_ = std::stoll(note("last_snapshot_step"));
    }
    io::kSnapshotFiles.remove_temporaries(path_ / kSnapshots);
    stale_snapshots_ = io::kSnapshotFiles.list(path_ / kSnapshots);
    stale_snapshots_.erase(stale_snapshots_.begin(),
                           stale_snapshots_.upper_bound(last_snapshot_step_));
    return warnings;
}

NamedValues<std::string> RunFolder::notes() {
    await_snapshot();
    NamedValues<std::string> all;
    for (const auto& [name, file] : growing_files()) {
        // A short one is copied, so that the checkpoint alone can bring it back.
        const bool is_copied = file->empty() || !file->small_body().empty();
        all.push_back(
            {is_copied ? name : name + kMarkSuffix, is_copied ? file->small_body() : file->mark()});
    }
    all.insert(all.end(), {{"snapshots", std::to_string(snapshots_)},
                           {"last_snapshot_step", std::to_string(last_snapshot_step_)}});
    return all;
}

void RunFolder::finish() {
    await_snapshot();
    remove_stale_snapshots(std::numeric_limits<std::int64_t>::max());
}

// Only if the run made them, since a user's own analysis might well have such names.
void RunFolder::remove_listings() {
    const Summary earlier = Summary::read(path_ / kSummary);
    for (const auto& [file, result] : kListings) {
        if (std::ranges::count(earlier.results, result, &Named<Result>::name) > 0)
            fs::remove(path_ / file);
    }
}

void RunFolder::remove_run_files() {
    remove_listings();
    fs::remove(path_ / kSummary);  // first, so that a half-cleared folder never claims to be done
    checkpoints_.clear();
    io::kSnapshotFiles.remove_temporaries(path_ / kSnapshots);
    for (const auto& [step, file] : io::kSnapshotFiles.list(path_ / kSnapshots)) fs::remove(file);
    for (const char* name : {kHistory, "mesh.xmf", "particles.xmf", "plot.png", "movie.gif"}) {
        fs::remove(path_ / name);
        fs::remove(path_ / (std::string(name) + io::kTemporarySuffix));
    }
}

void RunFolder::remove_stale_snapshots(std::int64_t before_step) {
    while (!stale_snapshots_.empty() && stale_snapshots_.begin()->first < before_step) {
        fs::remove(stale_snapshots_.extract(stale_snapshots_.begin()).mapped());
    }
    stale_snapshots_.erase(before_step);
}

void RunFolder::add_history(const Progress& progress, const NamedValues<double>& observables) {
    if (history_.empty()) {
        std::string header = "step,time,dt";
        for (const auto& observable : observables) header += "," + observable.name;
        history_.append(header + "\n");
    }
    // The shortest text that reads back as the same double. Adding zero turns -0 into 0.
    std::string row = fmt::format("{},{},{}", progress.step, progress.time, progress.dt);
    for (const auto& observable : observables) row += fmt::format(",{}", observable.value + 0.0);
    history_.append(row + "\n");
}

fs::path RunFolder::snapshot_file(std::int64_t step) const {
    return path_ / kSnapshots / io::kSnapshotFiles.name(step);
}

void RunFolder::add_snapshot(Snapshot snapshot, const io::Storage& storage) {
    count_snapshot(snapshot.progress.step);
    writing_ =
        std::async(std::launch::async, [this, storage, pending = std::move(snapshot)]() mutable {
            const Snapshot own = std::move(pending);  // freed as soon as it is written
            write_snapshot(own, io::columns_of(own), storage);
        });
}

void RunFolder::add_snapshot(const Snapshot& layout, const io::Columns& columns,
                             const io::Storage& storage) {
    count_snapshot(layout.progress.step);
    write_snapshot(layout, columns, storage);
}

void RunFolder::count_snapshot(std::int64_t step) {
    await_snapshot();
    ++snapshots_;
    last_snapshot_step_ = step;
    remove_stale_snapshots(step);
}

void RunFolder::write_snapshot(const Snapshot& layout, const io::Columns& columns,
                               const io::Storage& storage) {
    const fs::path file = snapshot_file(layout.progress.step);
    fs::create_directories(file.parent_path());
    io::write_atomically(file, [&](const fs::path& temporary) {
        io::write_openpmd(temporary, layout, columns, storage, version());
    });
    xdmf_.add(layout, columns, fs::path(kSnapshots) / file.filename());
}

void RunFolder::await_snapshot() {
    if (writing_.valid()) writing_.get();
}

void RunFolder::check_snapshot() {
    using namespace std::chrono_literals;
    if (writing_.valid() && writing_.wait_for(0s) == std::future_status::ready) writing_.get();
}

void RunFolder::write_summary(const std::string& json) const {
    io::write_text(path_ / kSummary, json);
}

}  // namespace ejecta::run
