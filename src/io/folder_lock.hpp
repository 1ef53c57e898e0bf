#pragma once

#include <filesystem>

namespace ejecta::io {

/// Keeps other processes out of a folder, until it is destroyed or the process dies. Where the file
/// system has no locks it always succeeds.
class FolderLock {
public:
    /// Left behind only by a process that was killed, and then harmless.
    static constexpr const char* kFileName = ".lock";
    enum class Wait { kNo, kYes };

    FolderLock(const std::filesystem::path& folder, Wait wait);
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;
    ~FolderLock();

    /// False if another process has it.
    [[nodiscard]] bool held() const { return held_; }

private:
    std::filesystem::path file_path_;
    int folder_ = -1;
    int file_ = -1;
    bool held_ = false;
};

}  // namespace ejecta::io
