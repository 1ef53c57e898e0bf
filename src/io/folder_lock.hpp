#pragma once

#include <filesystem>

namespace ejecta::io {

/// Keeps other processes out of a folder, until it is destroyed or the process dies. Where the file
/// system has no locks, it keeps out only the other tasks of one step of a Slurm job.
class FolderLock {
public:
    /// It begins the name of a file that only a killed process leaves behind, which is harmless.
    static constexpr const char* kFileName = ".lock";
    enum class Wait { kNo, kYes };

    FolderLock(const std::filesystem::path& folder, Wait wait);
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;
    ~FolderLock();

    /// False if another process has it.
    [[nodiscard]] bool held() const { return held_; }
    [[nodiscard]] bool has_real_locks() const { return has_real_locks_; }

private:
    bool take(int descriptor, Wait wait);
    void take_within_job_step();

    std::filesystem::path file_path_;
    int folder_ = -1;
    int file_ = -1;
    bool held_ = false;
    bool has_real_locks_ = true;
};

}  // namespace ejecta::io
