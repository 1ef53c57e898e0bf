#include "io/files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "ejecta/error.hpp"

namespace ejecta::io {
namespace {

/// Returns zero, or the error.
int write_all(int descriptor, std::string_view text) {
    while (!text.empty()) {
        const ssize_t written = ::write(descriptor, text.data(), text.size());
        if (written < 0 && errno != EINTR) return errno;
        if (written > 0) text.remove_prefix(written);
    }
    return 0;
}

/// Opens a file, uses it, and closes it. `use` returns zero, or the error.
template <class Use>
void with_file(const std::filesystem::path& path, int flags, Use use) {
    const int descriptor = ::open(path.c_str(), flags | O_CLOEXEC, 0666);
    if (descriptor < 0) fail_to_write(path, errno);
    int error = use(descriptor);
    if (::close(descriptor) != 0 && error == 0) error = errno;
    if (error != 0) fail_to_write(path, error);
}

}  // namespace

void fail_to_write(const std::filesystem::path& path, int error) {
    throw Error(fmt::format("cannot write {}: {}; check the space and permissions there",
                            path.string(), std::generic_category().message(error)));
}

void fail_to_read(const std::filesystem::path& path, int error) {
    throw InputError(fmt::format("cannot read {}: {}; check the path", path.string(),
                                 std::generic_category().message(error)));
}

void write_atomically(const std::filesystem::path& path,
                      const std::function<void(const std::filesystem::path&)>& write) {
    const std::filesystem::path temporary = path.string() + kTemporarySuffix;
    try {
        write(temporary);
        with_file(temporary, O_WRONLY, [](int file) { return ::fsync(file) == 0 ? 0 : errno; });
        if (::rename(temporary.c_str(), path.c_str()) != 0) fail_to_write(path, errno);
    } catch (...) {
        ::unlink(temporary.c_str());
        throw;
    }
    // The new name must reach the disk before anything that it replaces is removed.
    const std::filesystem::path folder = path.has_parent_path() ? path.parent_path() : ".";
    if (const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC); descriptor >= 0) {
        ::fsync(descriptor);
        ::close(descriptor);
    }
}

void write_text(const std::filesystem::path& path, std::string_view text) {
    write_atomically(path, [&](const std::filesystem::path& temporary) {
        with_file(temporary, O_WRONLY | O_CREAT | O_TRUNC,
                  [&](int file) { return write_all(file, text); });
    });
}

}  // namespace ejecta::io
