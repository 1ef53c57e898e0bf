// The container of a checkpoint: named records of bytes, each with a checksum. docs/output.md has
// the layout.
#pragma once

#include <cstdio>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <string>

namespace ejecta::io {

inline constexpr std::uint32_t kCheckpointFormat = 1;

/// Fills or empties a piece that is `at` bytes into its record.
using CopyPiece = std::function<void(std::byte* piece, std::size_t at, std::size_t size)>;
using FileHandle = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

/// Throws Error if a write fails.
class RecordWriter {
public:
    explicit RecordWriter(std::filesystem::path path);

    void add(const std::string& name, std::size_t bytes, const CopyPiece& fill);
    void add(const std::string& name, std::string_view text);
    /// A file that was not closed counts as damaged.
    void close();

private:
    void put(const void* bytes, std::size_t size);
    void put_checksum();

    std::filesystem::path path_;
    FileHandle file_;
    std::uint32_t checksum_ = 0;
};

class RecordReader {
public:
    /// Checks the whole file. Throws DamagedCheckpoint, or InputError if it is of a later format.
    explicit RecordReader(std::filesystem::path path);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] bool has(const std::string& name) const { return records_.contains(name); }
    [[nodiscard]] std::size_t size(const std::string& name) const { return find(name).size; }
    /// `count` bytes from `first` on, of a record that must have `bytes` in all.
    void read(const std::string& name, std::size_t bytes, std::size_t first, std::size_t count,
              const CopyPiece& empty);
    [[nodiscard]] std::string text(const std::string& name);

private:
    struct Extent {
        std::uint64_t offset;
        std::uint64_t size;
    };

    [[nodiscard]] const Extent& find(const std::string& name) const;
    [[noreturn]] void damaged(const std::string& how) const;
    void get(void* bytes, std::size_t size);
    void get_checksum(const std::string& part);
    void check_header();

    std::filesystem::path path_;
    FileHandle file_;
    std::uint32_t checksum_ = 0;
    std::map<std::string, Extent> records_;
};

/// The size and checksum of a file, as text. Throws InputError if it cannot be read.
[[nodiscard]] std::string digest(const std::filesystem::path& path);

}  // namespace ejecta::io
