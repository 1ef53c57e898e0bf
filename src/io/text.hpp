// Text files as people save them.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace ejecta::io {

/// UTF-8 with no byte-order mark and with \n between lines, from that, UTF-16 or UTF-32. Bytes of
/// any other encoding are kept: they do no harm in comments. Throws InputError, naming `source`.
[[nodiscard]] std::string decode(std::string bytes, const std::string& source);

/// A file or a pipe, decoded. Throws InputError if it cannot be read or is longer than the limit.
[[nodiscard]] std::string read_text(const std::filesystem::path& path, std::size_t most_bytes);

/// Without spaces at its ends, no-break ones included.
[[nodiscard]] std::string_view trimmed(std::string_view text);

/// In lower case, with underscores for spaces and hyphens: the form in which names are compared.
[[nodiscard]] std::string folded(std::string_view name);

[[nodiscard]] std::string replaced(std::string_view text, std::string_view part,
                                   std::string_view with);

/// With a hyphen for each typeset minus sign or dash.
[[nodiscard]] std::string with_plain_minus(std::string_view text);

/// As one word of a shell's command.
[[nodiscard]] std::string shell_word(const std::string& text);

/// Cut to a length that suits a message, and with no control characters.
[[nodiscard]] std::string shortened(std::string_view text);

}  // namespace ejecta::io
