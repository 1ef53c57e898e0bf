#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ejecta::io {

[[nodiscard]] std::vector<std::string_view> words_of(std::string_view line);
/// Also as Fortran writes it: 1.5D3, or 1.5-300. Nothing unless it is finite.
[[nodiscard]] std::optional<double> finite_number(std::string_view word);

/// Goes through a text line by line, and knows where it is for messages. It skips blank lines, and
/// those that begin with #.
class Lines {
public:
    Lines(std::string_view text, std::string source) : rest_(text), source_(std::move(source)) {}

    /// Returns false at the end.
    bool advance();
    [[nodiscard]] std::string_view text() const { return line_; }
    [[nodiscard]] std::vector<std::string_view> words() const { return words_of(line_); }

    /// These two throw InputError.
    [[nodiscard]] double number(std::string_view word, std::string_view remedy) const;
    [[noreturn]] void fail(std::string_view complaint) const;

private:
    std::string_view rest_;
    std::string source_;
    std::string_view line_;
    std::size_t number_ = 0;
};

}  // namespace ejecta::io
