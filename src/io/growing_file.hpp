#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

namespace ejecta::io {

/// A text file whose body only grows, at a cost that does not depend on its length. It is whole
/// whenever the process is killed.
class GrowingFile {
public:
    /// Up to this length, a body is worth keeping in memory and in checkpoints.
    static constexpr std::size_t kSmall = std::size_t{256} << 10;

    /// Touches nothing. If there is a `tail`, it and `head` enclose the body in an XML document.
    explicit GrowingFile(std::filesystem::path path, std::string head = "", std::string tail = "");
    GrowingFile(const GrowingFile&) = delete;
    GrowingFile& operator=(const GrowingFile&) = delete;
    ~GrowingFile();

    /// Starts afresh. With no body, there is no file.
    void reset(std::string_view body);
    /// Cuts the file back to a `mark`. Returns false, and changes nothing, unless it begins as it
    /// did then.
    [[nodiscard]] bool rewind(const std::string& mark);
    /// If the write fails, the file is left as it was.
    void append(std::string_view text);

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] bool empty() const { return length_ == 0; }
    /// The body, or nothing if it is not small.
    [[nodiscard]] const std::string& small_body() const { return small_body_; }
    /// The body's length and checksum, once it has reached the disk.
    [[nodiscard]] std::string mark() const;

private:
    void note(std::string_view text);
    void open();
    void close();
    void put(std::uint64_t at, std::string_view text);
    void cut(std::uint64_t size);
    void replace_tail(std::string_view text);

    std::filesystem::path path_;
    std::string head_;
    std::string tail_;
    std::string small_body_;
    std::uint64_t length_ = 0;
    std::uint32_t checksum_ = 0;
    int descriptor_ = -1;
};

}  // namespace ejecta::io
