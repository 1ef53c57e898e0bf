#include "run/examples.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "config/schema.hpp"
#include "ejecta/error.hpp"
#include "io/text.hpp"
#include "materials/keys.hpp"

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

using Files = NamedValues<std::string_view>;

std::string_view text_of(const std::string& name, const Files& files, const char* kind) {
    std::vector<std::string> names;
    for (const auto& [own, text] : files) {
        if (own == io::folded(std::filesystem::path(name).stem().string())) return text;
        names.push_back(own);
    }
    throw InputError(fmt::format("there is no {} \"{}\"; {}", kind, io::shortened(name),
                                 config::suggest(name, names)));
}

std::string list_of(const Files& files) {
    std::string lines;
    for (const auto& [name, text] : files)
        lines += fmt::format("{:<21} {}\n", name, first_sentence(text));
    return lines;
}

}  // namespace

const NamedValues<std::string_view>& examples() {
    static const NamedValues<std::string_view> all{
#include "examples.inc"
    };
    return all;
}

std::string_view example(const std::string& name) { return text_of(name, examples(), "example"); }
std::string list_examples() { return list_of(examples()); }

std::string_view library_material(const std::string& name) {
    return text_of(name, material_library(), "material");
}
std::string list_materials() { return list_of(material_library()); }

}  // namespace ejecta::run
