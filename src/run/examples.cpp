#include "run/examples.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "config/schema.hpp"
#include "ejecta/error.hpp"
#include "io/text.hpp"

namespace ejecta::run {
namespace {

std::string first_sentence(std::string_view text) {
    std::string comment;
    for (constexpr std::string_view kMark = "// "; text.starts_with(kMark);) {
        const std::size_t end = text.find('\n');
        comment.append(text.substr(kMark.size(), end - kMark.size())).append(" ");
        text.remove_prefix(end + 1);
    }
    return comment.substr(0, comment.find(". "));
}

}  // namespace

const NamedValues<std::string_view>& examples() {
    static const NamedValues<std::string_view> all{
#include "examples.inc"
    };
    return all;
}

std::string_view example(const std::string& name) {
    std::vector<std::string> names;
    for (const auto& [own, text] : examples()) {
        if (own == std::filesystem::path(name).stem()) return text;
        names.push_back(own);
    }
    throw InputError(fmt::format("there is no example \"{}\"; {}", io::shortened(name),
                                 config::suggest(name, names)));
}

std::string list_examples() {
    std::string lines;
    for (const auto& [name, text] : examples())
        lines += fmt::format("{:<20}{}\n", name, first_sentence(text));
    return lines;
}

}  // namespace ejecta::run
