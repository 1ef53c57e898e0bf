#include "run/run_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "config/document.hpp"
#include "ejecta/simulation.hpp"
#include "io/openpmd.hpp"

namespace ejecta::run {
namespace {

namespace fs = std::filesystem;

constexpr const char* kConfiguration = "config.json";
constexpr const char* kHistory = "history.csv";
constexpr const char* kSummary = "summary.json";
constexpr const char* kSnapshots = "snapshots";

/// The summary is first, so that a half-cleared folder never claims to be done.
constexpr std::array kRunFiles{kSummary,   kConfiguration,  kHistory,
                               "mesh.xmf", "particles.xmf", "plot.png"};

}  // namespace

RunFolder::RunFolder(fs::path path, Reuse reuse, const Configuration& resolved)
    : path_(std::move(path)), reuse_(reuse), configuration_(resolved.json()), xdmf_(path_) {
    check_reuse();
    resumable_ = reuse_ == Reuse::kResume && fs::exists(path_ / kConfiguration);
}

RunFolder::~RunFolder() {
    if (writing_.valid()) writing_.wait();
    if (lock_ >= 0) ::close(lock_);
}

void RunFolder::check_reuse() const {
    std::error_code error;
    if (!fs::exists(path_, error)) return;
    const std::string name = path_.string();
    if (!fs::is_directory(path_)) {
        throw InputError(fmt::format("--out: {} is a file; name a folder", name));
    }
    if (fs::is_empty(path_) || reuse_ == Reuse::kOverwrite) return;
    if (reuse_ == Reuse::kRefuse) {
        throw InputError(fmt::format(
            "the folder {} is already used; choose another with --out, replace the run in it with "
            "--overwrite, or finish that run with --resume",
            name));
    }
    if (!fs::exists(path_ / kConfiguration)) {
        throw InputError(
            fmt::format("--resume: {} holds files but no run; choose another with --out", name));
    }
    const std::string earlier = Configuration::from_file(path_ / kConfiguration).resolved().json();
    const std::string changed =
        config::Document(earlier, name).first_difference(config::Document(configuration_, name));
    if (!changed.empty()) {
        throw InputError(fmt::format(
            "--resume: {} differs from the run in {}; change it back, or start afresh with "
            "--overwrite or another --out",
            changed, name));
    }
}

bool RunFolder::holds_finished_run() const {
    if (!resumable_ || !fs::exists(path_ / kSummary)) return false;
    const config::Document summary(config::read_text(path_ / kSummary),
                                   (path_ / kSummary).string());
    return summary.root()["status"].quoted() == "\"done\"";
}

void RunFolder::begin() {
    std::error_code error;
    fs::create_directories(path_, error);
    if (!error) lock_ = ::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (lock_ < 0) {
        throw InputError(
            fmt::format("--out: cannot use {}: {}; choose another folder", path_.string(),
                        error ? error.message() : std::generic_category().message(errno)));
    }
    // Some network file systems have no locks, and a run there goes ahead without one.
    if (::flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw InputError(fmt::format(
            "another run is writing to {}; choose another folder with --out", path_.string()));
    }
    check_reuse();  // again, since another run may have come and gone during seeding
    remove_run_files();
    io::write_text(path_ / kConfiguration, configuration_);
}

void RunFolder::remove_run_files() const {
    for (const char* name : kRunFiles) {
        fs::remove(path_ / name);
        fs::remove(path_ / (std::string(name) + io::kTemporarySuffix));
    }
    if (!fs::is_directory(path_ / kSnapshots)) return;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_ / kSnapshots)) {
        const fs::path& file = entry.path();
        const bool temporary = file.extension() == io::kTemporarySuffix;
        if (io::is_snapshot_name(temporary ? file.stem() : file.filename())) fs::remove(file);
    }
}

void RunFolder::add_history(const Progress& progress, const NamedValues<double>& observables) {
    if (!history_) {
        std::string header = "step,time,dt";
        for (const auto& observable : observables) header += "," + observable.name;
        history_.emplace(path_ / kHistory, header + "\n");
    }
    // The shortest text that reads back as the same double. Adding zero turns -0 into 0.
    std::string row = fmt::format("{},{},{}", progress.step, progress.time, progress.dt);
    for (const auto& observable : observables) row += fmt::format(",{}", observable.value + 0.0);
    history_->append(row + "\n");
}

fs::path RunFolder::snapshot_file(std::int64_t step) {
    return fs::path(kSnapshots) / io::snapshot_name(step);
}

void RunFolder::add_snapshot(Snapshot snapshot) {
    await_snapshot();
    writing_ = std::async(std::launch::async, [this, pending = std::move(snapshot)]() mutable {
        const Snapshot own = std::move(pending);  // freed as soon as it is written
        const fs::path file = snapshot_file(own.progress.step);
        fs::create_directories(path_ / kSnapshots);
        io::write_atomically(path_ / file, [&](const fs::path& temporary) {
            io::write_openpmd(temporary, own, version());
        });
        xdmf_.add(own, file.string());
    });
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
