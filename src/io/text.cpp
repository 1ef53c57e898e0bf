#include "io/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>

#include "ejecta/error.hpp"
#include "io/files.hpp"

namespace ejecta::io {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::string_view kNoBreakSpace = "\xC2\xA0";

/// From the mark; or, since these files begin in ASCII, from where the zeros are.
const char* wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
    if (bytes.size() < 4 || (bytes[0] == 0) == (bytes[1] == 0) ||
        (bytes[0] == 0) != (bytes[2] == 0))
        return nullptr;
    return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string to_utf8(std::string bytes, const char* encoding, const std::string& source) {
    std::string text(2 * bytes.size(), ' ');
    char* from = bytes.data();
    char* to = text.data();
    std::size_t left = bytes.size();
    std::size_t available = text.size();
    iconv_t converter = iconv_open("UTF-8", encoding);
    if (reinterpret_cast<std::intptr_t>(converter) != -1) {
        iconv(converter, &from, &left, &to, &available);
        iconv_close(converter);
    }
    if (left != 0) {
        throw InputError(fmt::format(
            "{}: it seems to be {}, but cannot be read as that past byte {}; save it as UTF-8",
            source, encoding, bytes.size() - left));
    }
    text.resize(text.size() - available);
    return text;
}

}  // namespace

std::string decode(std::string bytes, const std::string& source) {
    if (const char* encoding = wide_encoding(bytes))
        bytes = to_utf8(std::move(bytes), encoding, source);
    if (bytes.find('\0') != std::string::npos) {
        throw InputError(fmt::format("{}: this is not a text file; {}", source,
                                     bytes.starts_with("PK")
                                         ? "export the spreadsheet as CSV, or unpack the archive"
                                         : "unpack it, or save it as UTF-8"));
    }
    std::size_t from = 0;
    while (std::string_view(bytes).substr(from).starts_with(kByteOrderMark))
        from += kByteOrderMark.size();
    if (bytes.ends_with('\x1A')) bytes.pop_back();  // the end-of-file mark of DOS
    std::size_t to = 0;
    for (; from < bytes.size(); ++from) {
        if (bytes[from] == '\r' && from + 1 < bytes.size() && bytes[from + 1] == '\n') continue;
        bytes[to++] = bytes[from] == '\r' ? '\n' : bytes[from];
    }
    bytes.resize(to);
    return bytes;
}

std::string read_text(const std::filesystem::path& path, std::size_t most_bytes) {
    namespace fs = std::filesystem;
    std::error_code ignored;
    if (fs::is_directory(path, ignored))
        throw InputError(fmt::format("{} is a folder; name a file", path.string()));
    std::ifstream file(path, std::ios::binary);
    if (!file) fail_to_read(path, errno);
    const auto check_length = [&](std::uintmax_t length) {
        if (length <= most_bytes) return;
        throw InputError(
            fmt::format("{} is longer than {} MiB, the most for a file of its kind; check that it "
                        "is the right one",
                        path.string(), most_bytes >> 20U));
    };
    if (fs::is_regular_file(path, ignored)) check_length(fs::file_size(path));
    std::string bytes;
    for (std::array<char, 1U << 16U> piece{}; file;) {
        file.read(piece.data(), piece.size());
        bytes.append(piece.data(), file.gcount());
        check_length(bytes.size());
    }
    if (file.bad()) fail_to_read(path, errno);
    return decode(std::move(bytes), path.string());
}

std::string_view trimmed(std::string_view text) {
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view space : {" "sv, "\t"sv, "\n"sv, kNoBreakSpace}) {
            if (text.starts_with(space)) text.remove_prefix(space.size());
            if (text.ends_with(space)) text.remove_suffix(space.size());
        }
    }
    return text;
}

std::string folded(std::string_view name) {
    std::string plain(trimmed(name));
    for (char& c : plain) {
        if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
        if (c == ' ' || c == '-') c = '_';
    }
    return plain;
}

std::string replaced(std::string_view text, std::string_view part, std::string_view with) {
    std::string result;
    for (std::size_t at = 0; (at = text.find(part)) != std::string_view::npos;
         text.remove_prefix(at + part.size()))
        result.append(text.substr(0, at)).append(with);
    return result.append(text);
}

std::string with_plain_minus(std::string_view text) {
    return replaced(replaced(text, "−", "-"), "–", "-");
}

std::string shell_word(const std::string& text) {
    const auto is_plain = [](unsigned char c) {
        return c < 128 && (std::isalnum(c) != 0 || "_-+=.,/:@%"sv.find(c) != std::string::npos);
    };
    if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return text;
    return "'" + replaced(text, "'", R"('\'')") + "'";
}

std::string shortened(std::string_view text) {
    constexpr std::size_t kLongest = 60;
    std::string shown(text.substr(0, kLongest));
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char c) { return c < ' '; }, '?');
    return text.size() <= kLongest ? shown : shown + "...";
}

}  // namespace ejecta::io
