// A lock on the folder itself works even where nothing can be written, but on NFS it keeps out only
// the same machine. A lock on a file in it reaches the other machines.
#include "io/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

namespace ejecta::io {
namespace {

std::string variable(const char* name) {
    const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): nothing sets it
    return value != nullptr ? value : "";
}

bool still_named(int descriptor, const std::filesystem::path& path) {
    struct stat opened {};
    struct stat named {};
    return ::fstat(descriptor, &opened) == 0 && ::stat(path.c_str(), &named) == 0 &&
           opened.st_ino == named.st_ino;
}

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder, Wait wait)
    : file_path_(folder / kFileName),
      folder_(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
    held_ = take(folder_, wait);
    while (held_) {
        file_ = ::open(file_path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (file_ < 0) return;
        held_ = take(file_, wait);
        if (!has_real_locks_ && wait == Wait::kNo) take_within_job_step();
        if (!held_ || !has_real_locks_ || still_named(file_, file_path_)) return;
        ::close(file_);  // its last holder removed it in the meantime
    }
}

bool FolderLock::take(int descriptor, Wait wait) {
    has_real_locks_ = true;
    while (::flock(descriptor, LOCK_EX | (wait == Wait::kYes ? 0 : LOCK_NB)) != 0) {
        if (errno == EWOULDBLOCK) return false;
        if (errno == EINTR) continue;
        has_real_locks_ = false;
        break;
    }
    return true;
}

// Tasks that MPI has failed to join all go for one folder. The file's name is the step's own, so
// one that is left behind stops no later run.
void FolderLock::take_within_job_step() {
    const std::string tasks = variable("SLURM_STEP_NUM_TASKS");
    if (tasks.empty() || tasks == "1") return;
    ::close(file_);
    ::unlink(file_path_.c_str());
    for (const char* name : {"SLURM_JOB_ID", "SLURM_RESTART_COUNT", "SLURM_STEP_ID"})
        file_path_ += "." + variable(name);
    file_ = ::open(file_path_.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    held_ = file_ >= 0 || errno != EEXIST;
}

FolderLock::~FolderLock() {
    if (held_ && file_ >= 0) ::unlink(file_path_.c_str());
    if (file_ >= 0) ::close(file_);
    if (folder_ >= 0) ::close(folder_);
}

}  // namespace ejecta::io
