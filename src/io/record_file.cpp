#include "io/record_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <utility>
#include <vector>

#include "ejecta/error.hpp"
#include "io/checksum.hpp"
#include "io/files.hpp"

namespace ejecta::io {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view kMagic = "EJECTACK";
constexpr const char* kLastRecord = "end";
constexpr std::size_t kPiece = std::size_t{16} << 20;
constexpr std::uint32_t kLongestName = 4096;

void in_pieces(std::size_t bytes, const CopyPiece& use) {
    std::vector<std::byte> piece(std::min(bytes, kPiece));
    for (std::size_t at = 0; at < bytes; at += kPiece)
        use(piece.data(), at, std::min(kPiece, bytes - at));
}

FileHandle open_to_read(const std::filesystem::path& path) {
    FileHandle file(std::fopen(path.c_str(), "rbe"), std::fclose);
    if (!file) fail_to_read(path, errno);
    return file;
}

}  // namespace

RecordWriter::RecordWriter(std::filesystem::path path)
    : path_(std::move(path)), file_(std::fopen(path_.c_str(), "wbe"), std::fclose) {
    if (!file_) fail_to_write(path_, errno);
    put(kMagic.data(), kMagic.size());
    put(&kCheckpointFormat, sizeof kCheckpointFormat);
    put_checksum();
}

void RecordWriter::put(const void* bytes, std::size_t size) {
    if (std::fwrite(bytes, 1, size, file_.get()) != size) fail_to_write(path_, errno);
    checksum_ = extend_checksum(checksum_, bytes, size);
}

void RecordWriter::put_checksum() {
    const std::uint32_t checksum = checksum_;
    put(&checksum, sizeof checksum);
    checksum_ = 0;
}

void RecordWriter::add(const std::string& name, std::size_t bytes, const CopyPiece& fill) {
    const auto name_size = static_cast<std::uint32_t>(name.size());
    const std::uint64_t record_size = bytes;
    put(&name_size, sizeof name_size);
    put(name.data(), name.size());
    put(&record_size, sizeof record_size);
    in_pieces(bytes, [&](std::byte* piece, std::size_t at, std::size_t size) {
        fill(piece, at, size);
        put(piece, size);
    });
    put_checksum();
}

void RecordWriter::add(const std::string& name, std::string_view text) {
    add(name, text.size(), [&](std::byte* piece, std::size_t at, std::size_t size) {
        std::memcpy(piece, text.data() + at, size);
    });
}

void RecordWriter::close() {
    add(kLastRecord, "");
    if (std::fclose(file_.release()) != 0) fail_to_write(path_, errno);
}

RecordReader::RecordReader(std::filesystem::path path)
    : path_(std::move(path)), file_(open_to_read(path_)) {
    check_header();
    while (!has(kLastRecord)) {
        std::uint32_t name_size = 0;
        get(&name_size, sizeof name_size);
        if (name_size > kLongestName) damaged("a record's name is garbled");
        std::string name(name_size, ' ');
        get(name.data(), name.size());
        Extent extent{};
        get(&extent.size, sizeof extent.size);
        extent.offset = ftello(file_.get());
        in_pieces(extent.size,
                  [&](std::byte* piece, std::size_t, std::size_t size) { get(piece, size); });
        get_checksum(fmt::format("record {}", records_.size()));
        records_[name] = extent;
    }
}

void RecordReader::check_header() {
    std::string magic(kMagic.size(), ' ');
    std::uint32_t format = 0;
    get(magic.data(), magic.size());
    if (magic != kMagic) damaged("it does not begin as a checkpoint does");
    get(&format, sizeof format);
    get_checksum("its header");
    if (format > kCheckpointFormat) {
        throw InputError(
            fmt::format("{} has format {}, and this version reads up to {}; resume with the "
                        "version that wrote it, or a later one",
                        path_.string(), format, kCheckpointFormat));
    }
}

void RecordReader::damaged(const std::string& how) const {
    throw DamagedCheckpoint(fmt::format("{} is damaged: {}", path_.string(), how));
}

void RecordReader::get(void* bytes, std::size_t size) {
    if (std::fread(bytes, 1, size, file_.get()) != size) {
        if (std::ferror(file_.get()) != 0) damaged(std::generic_category().message(errno));
        damaged("it ends too soon");
    }
    checksum_ = extend_checksum(checksum_, bytes, size);
}

void RecordReader::get_checksum(const std::string& part) {
    const std::uint32_t found = checksum_;
    std::uint32_t stored = 0;
    get(&stored, sizeof stored);
    if (stored != found) damaged(fmt::format("the checksum of {} is wrong", part));
    checksum_ = 0;
}

const RecordReader::Extent& RecordReader::find(const std::string& name) const {
    if (!has(name)) damaged(fmt::format("it lacks \"{}\"", name));
    return records_.at(name);
}

void RecordReader::read(const std::string& name, std::size_t bytes, std::size_t first,
                        std::size_t count, const CopyPiece& empty) {
    const Extent& extent = find(name);
    if (extent.size != bytes)
        damaged(fmt::format("\"{}\" has {} bytes, not {}", name, extent.size, bytes));
    if (fseeko(file_.get(), static_cast<off_t>(extent.offset + first), SEEK_SET) != 0)
        fail_to_read(path_, errno);
    in_pieces(count, [&](std::byte* piece, std::size_t at, std::size_t size) {
        if (std::fread(piece, 1, size, file_.get()) != size)
            damaged("it changed while it was read");
        empty(piece, at, size);
    });
}

std::string RecordReader::text(const std::string& name) {
    std::string whole(size(name), ' ');
    read(name, whole.size(), 0, whole.size(),
         [&](std::byte* piece, std::size_t at, std::size_t size) {
             std::memcpy(&whole[at], piece, size);
         });
    return whole;
}

std::string digest(const std::filesystem::path& path) {
    const FileHandle file = open_to_read(path);
    std::vector<std::byte> piece(std::size_t{1} << 16);
    std::uint32_t checksum = 0;
    std::size_t total = 0;
    while (const std::size_t size = std::fread(piece.data(), 1, piece.size(), file.get())) {
        checksum = extend_checksum(checksum, piece.data(), size);
        total += size;
    }
    return fmt::format("{} bytes, CRC {:08x}", total, checksum);
}

}  // namespace ejecta::io
