#include "io/growing_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <utility>

#include "ejecta/error.hpp"
#include "io/checksum.hpp"
#include "io/files.hpp"

namespace ejecta::io {
namespace {

std::string mark_of(std::uint64_t length, std::uint32_t checksum) {
    return fmt::format("{} {}", length, checksum);
}

}  // namespace

GrowingFile::GrowingFile(std::filesystem::path path, std::string head, std::string tail)
    : path_(std::move(path)), head_(std::move(head)), tail_(std::move(tail)) {}

GrowingFile::~GrowingFile() { close(); }

void GrowingFile::open() {
    if (descriptor_ < 0) descriptor_ = ::open(path_.c_str(), O_WRONLY | O_CLOEXEC);
    if (descriptor_ < 0) fail_to_write(path_, errno);
}

void GrowingFile::close() {
    if (descriptor_ >= 0) ::close(std::exchange(descriptor_, -1));
}

void GrowingFile::put(std::uint64_t at, std::string_view text) {
    while (!text.empty()) {
        const ssize_t written =
            ::pwrite(descriptor_, text.data(), text.size(), static_cast<off_t>(at));
        if (written < 0 && errno != EINTR) fail_to_write(path_, errno);
        if (written <= 0) continue;
        text.remove_prefix(written);
        at += written;
    }
}

void GrowingFile::cut(std::uint64_t size) {
    if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail_to_write(path_, errno);
}

void GrowingFile::note(std::string_view text) {
    length_ += text.size();
    checksum_ = extend_checksum(checksum_, text.data(), text.size());
    if (length_ <= kSmall) {
        small_body_.append(text);
    } else {
        small_body_.clear();
    }
}

void GrowingFile::reset(std::string_view body) {
    close();
    if (body.empty()) {
        std::filesystem::remove(path_);
    } else {
        write_text(path_, head_ + std::string(body) + tail_);
    }
    length_ = checksum_ = 0;
    small_body_.clear();
    note(body);
}

bool GrowingFile::rewind(const std::string& mark) {
    const std::uint64_t length = std::strtoull(mark.c_str(), nullptr, 10);
    std::ifstream file(path_, std::ios::binary);
    file.seekg(static_cast<std::streamoff>(head_.size()));
    std::uint32_t checksum = 0;
    std::string piece;
    for (std::uint64_t left = length; left > 0 && file; left -= piece.size()) {
        piece.resize(std::min<std::uint64_t>(left, kSmall));
        file.read(piece.data(), static_cast<std::streamsize>(piece.size()));
        checksum = extend_checksum(checksum, piece.data(), piece.size());
    }
    if (!file || mark_of(length, checksum) != mark) return false;
    close();
    if (!tail_.empty()) {
        // Cutting it in place would leave it without its tail for a moment.
        write_atomically(path_, [&](const std::filesystem::path& temporary) {
            std::filesystem::copy_file(path_, temporary,
                                       std::filesystem::copy_options::overwrite_existing);
            std::filesystem::resize_file(temporary, head_.size() + length);
            if (!(std::ofstream(temporary, std::ios::app) << tail_ << std::flush))
                fail_to_write(path_, errno);
        });
    }
    open();
    cut(head_.size() + length + tail_.size());
    length_ = length;
    checksum_ = checksum;
    small_body_ = length <= kSmall ? piece : "";
    return true;
}

/// A kill can end a long write halfway, but not a short one. So the new text is first hidden in a
/// processing instruction after the document, and one short write then moves the document's end.
void GrowingFile::replace_tail(std::string_view text) {
    constexpr std::string_view kOpening = "<?_ ";
    constexpr std::string_view kClosing = "<?_ ?>";
    const std::string fresh = std::string(text) + tail_;
    const std::uint64_t start = head_.size() + length_;
    const std::size_t lead = tail_.size() + kOpening.size();
    put(start + tail_.size(), std::string(text.size() + kClosing.size(), ' '));
    put(start + fresh.size(), kClosing);
    put(start + tail_.size(), kOpening);
    put(start + lead, std::string_view(fresh).substr(lead));
    put(start, std::string_view(fresh).substr(0, lead));
    cut(start + fresh.size());
}

void GrowingFile::append(std::string_view text) {
    // Renaming also suits a reader that is halfway through the document.
    if (empty() || (!tail_.empty() && length_ + text.size() <= kSmall))
        return reset(small_body_ + std::string(text));
    open();
    try {
        tail_.empty() ? put(length_, text) : replace_tail(text);
    } catch (const Error&) {
        cut(head_.size() + length_ + tail_.size());
        throw;
    }
    note(text);
}

std::string GrowingFile::mark() const {
    if (descriptor_ >= 0 && ::fsync(descriptor_) != 0) fail_to_write(path_, errno);
    return mark_of(length_, checksum_);
}

}  // namespace ejecta::io
