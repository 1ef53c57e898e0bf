#pragma once

#include <filesystem>
#include <future>
#include <map>
#include <optional>
#include <string>

#include "io/files.hpp"
#include "io/folder_lock.hpp"
#include "io/openpmd.hpp"
#include "io/xdmf.hpp"
#include "run/checkpoint_folder.hpp"

namespace ejecta::run {

enum class Reuse { kRefuse, kOverwrite, kResume };

/// What a run that is to be resumed finds in its folder.
enum class Earlier {
    kNothing,
    kUnfinished,  ///< or finished with another end, or other output
    kFinished,
};

/// The folder is another process's for now.
class FolderBusy : public InputError {
public:
    using InputError::InputError;
};

/// The files of one run. Only one process at a time can hold a folder.
class RunFolder {
public:
    static constexpr const char* kSummary = "summary.json";
    static constexpr const char* kHistory = "history.csv";
    static constexpr const char* kSnapshots = "snapshots";

    /// Touches nothing.
    RunFolder(std::filesystem::path path, Reuse reuse, Configuration resolved);
    RunFolder(const RunFolder&) = delete;
    RunFolder& operator=(const RunFolder&) = delete;
    ~RunFolder();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] CheckpointFolder& checkpoints() { return checkpoints_; }

    /// That of the run in a folder, if there is one.
    [[nodiscard]] static std::optional<Configuration> stored_configuration(
        const std::filesystem::path& path);
    /// Resolves a configuration for a folder. A run that is resumed takes no newer default.
    [[nodiscard]] static Configuration resolve(const Configuration& given,
                                               const std::filesystem::path& path, Reuse reuse);

    /// Throws InputError if the folder is used and may not be reused.
    [[nodiscard]] Earlier inspect() const;
    /// Locks the folder if there is one, and then inspects it.
    [[nodiscard]] Earlier claim();
    /// Removes the run, and the folder too if that leaves it empty.
    static void remove(const std::filesystem::path& path);

    /// Makes and locks the folder, and writes config.json. It clears away a run that is to be
    /// overwritten, and puts the history and the time series back as they were at the checkpoint.
    /// Returns warnings of those that could not be.
    [[nodiscard]] std::vector<std::string> begin(const Checkpoint* checkpoint,
                                                 const std::string& summary);
    /// What `begin` will want from a checkpoint. Waits for the snapshot.
    [[nodiscard]] NamedValues<std::string> notes();
    /// Waits for the snapshot, and removes any that an earlier attempt wrote past it.
    void finish();

    [[nodiscard]] std::filesystem::path snapshot_file(std::int64_t step) const;
    [[nodiscard]] std::int64_t snapshots() const { return snapshots_; }
    /// -1 if there is none.
    [[nodiscard]] std::int64_t last_snapshot_step() const { return last_snapshot_step_; }

    void add_history(const Progress& progress, const NamedValues<double>& observables);
    /// Writes on another thread, one snapshot at a time.
    void add_snapshot(Snapshot snapshot, const io::Storage& storage);
    /// Writes at once, with the values from `columns`.
    void add_snapshot(const Snapshot& layout, const io::Columns& columns,
                      const io::Storage& storage);
    /// Throws Error if the last snapshot could not be written.
    void await_snapshot();
    /// The same, but it does not wait for one that is still being written.
    void check_snapshot();
    void write_summary(const std::string& json) const;

private:
    void lock();
    /// With the names of their notes in a checkpoint.
    [[nodiscard]] NamedValues<io::GrowingFile*> growing_files();
    void count_snapshot(std::int64_t step);
    void write_snapshot(const Snapshot& layout, const io::Columns& columns,
                        const io::Storage& storage);
    void remove_listings();
    void remove_run_files();
    void remove_stale_snapshots(std::int64_t before_step);

    std::filesystem::path path_;
    Reuse reuse_;
    Configuration configuration_;
    CheckpointFolder checkpoints_;
    std::optional<io::FolderLock> lock_;
    io::GrowingFile history_;
    io::XdmfSeries xdmf_;
    std::int64_t snapshots_ = 0;
    std::int64_t last_snapshot_step_ = -1;
    /// Those past the checkpoint. Each is kept until the resumed run has passed its step.
    std::map<std::int64_t, std::filesystem::path> stale_snapshots_;
    std::future<void> writing_;
};

}  // namespace ejecta::run
