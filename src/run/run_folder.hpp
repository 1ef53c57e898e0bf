#pragma once

#include <filesystem>
#include <future>
#include <optional>
#include <string>

#include "ejecta/configuration.hpp"
#include "ejecta/state.hpp"
#include "io/files.hpp"
#include "io/xdmf.hpp"

namespace ejecta::run {

enum class Reuse { kRefuse, kOverwrite, kResume };

/// The files of one run. Only one process at a time can hold a folder.
class RunFolder {
public:
    /// Touches nothing. Throws InputError if the folder is used and may not be reused.
    RunFolder(std::filesystem::path path, Reuse reuse, const Configuration& resolved);
    RunFolder(const RunFolder&) = delete;
    RunFolder& operator=(const RunFolder&) = delete;
    ~RunFolder();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    /// Whether a run of this same configuration is here to be resumed.
    [[nodiscard]] bool holds_earlier_run() const { return resumable_; }
    [[nodiscard]] bool holds_finished_run() const;

    /// Makes and locks the folder, removes an earlier run's files, and writes config.json.
    void begin();

    /// From the folder.
    [[nodiscard]] static std::filesystem::path snapshot_file(std::int64_t step);

    void add_history(const Progress& progress, const NamedValues<double>& observables);
    /// Writes on another thread, one snapshot at a time.
    void add_snapshot(Snapshot snapshot);
    /// Throws Error if the last snapshot could not be written.
    void await_snapshot();
    /// The same, but it does not wait for one that is still being written.
    void check_snapshot();
    void write_summary(const std::string& json) const;

private:
    void check_reuse() const;
    void remove_run_files() const;

    std::filesystem::path path_;
    Reuse reuse_;
    std::string configuration_;
    bool resumable_ = false;
    int lock_ = -1;
    std::optional<io::LineFile> history_;
    io::XdmfSeries xdmf_;
    std::future<void> writing_;
};

}  // namespace ejecta::run
