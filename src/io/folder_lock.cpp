// A lock on the folder itself works even where nothing can be written, but on NFS it keeps out only
// the same machine. A lock on a file in it reaches the other machines.
#include "io/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>

namespace ejecta::io {
namespace {

bool take(int descriptor, FolderLock::Wait wait) {
    while (::flock(descriptor, LOCK_EX | (wait == FolderLock::Wait::kYes ? 0 : LOCK_NB)) != 0) {
        if (errno != EINTR) return errno != EWOULDBLOCK;
    }
    return true;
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
        if (!held_ || still_named(file_, file_path_)) return;
        ::close(file_);  // its last holder removed it in the meantime
    }
}

FolderLock::~FolderLock() {
    if (held_ && file_ >= 0) ::unlink(file_path_.c_str());
    if (file_ >= 0) ::close(file_);
    if (folder_ >= 0) ::close(folder_);
}

}  // namespace ejecta::io
