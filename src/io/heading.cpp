#include "io/heading.hpp"

#include <algorithm>

#include "io/text.hpp"

namespace ejecta::io {

Heading::Heading(std::string_view text, const ColumnKinds& expected) {
    text = trimmed(text);
    if (const std::size_t open = text.find_first_of("[(");
        open != std::string_view::npos && (text.ends_with(']') || text.ends_with(')'))) {
        unit = trimmed(text.substr(open + 1, text.size() - open - 2));
        text = text.substr(0, open);
    }
    name = folded(text);
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == '/' || c == '.' || c == ':'; }, '_');
    if (!unit.empty() && name.ends_with('_')) name.pop_back();
    for (const ColumnKind& known : expected) {
        if (known.name != name && std::count(known.aliases.begin(), known.aliases.end(), name) == 0)
            continue;
        kind = &known;
        name = known.name;
        return;
    }
}

}  // namespace ejecta::io
