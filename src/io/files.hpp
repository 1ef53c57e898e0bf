// Writing files so that a reader, or a crash, never finds half of one.
#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

namespace ejecta::io {

inline constexpr const char* kTemporarySuffix = ".tmp";

/// `error` is a value of errno. The first throws Error, and the second InputError.
[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error);
[[noreturn]] void fail_to_read(const std::filesystem::path& path, int error);

/// Lets `write` fill a temporary file, which is then synced and renamed. Throws Error.
void write_atomically(const std::filesystem::path& path,
                      const std::function<void(const std::filesystem::path&)>& write);

void write_text(const std::filesystem::path& path, std::string_view text);

/// A file that grows by whole lines.
class LineFile {
public:
    /// Starts the file afresh with `first_lines`.
    LineFile(std::filesystem::path path, std::string_view first_lines);
    LineFile(const LineFile&) = delete;
    LineFile& operator=(const LineFile&) = delete;
    ~LineFile();

    /// If the write fails, the file is left as it was.
    void append(std::string_view lines);

private:
    std::filesystem::path path_;
    int descriptor_ = -1;
};

}  // namespace ejecta::io
