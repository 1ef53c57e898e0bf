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

}  // namespace ejecta::io
