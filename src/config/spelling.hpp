// What a user may have meant by a name that is not known.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ejecta::config {

/// The edits that turn one name into another; swapping neighbours is one, and case is ignored.
[[nodiscard]] std::size_t edit_distance(std::string_view from, std::string_view to);

/// The one of `known` that a name might be a misspelling of, or null.
[[nodiscard]] const std::string* nearest(std::string_view name,
                                         const std::vector<std::string>& known);

/// A remedy for a name that is not among `known`: the nearest one, or else the list.
[[nodiscard]] std::string suggest(std::string_view name, const std::vector<std::string>& known);

}  // namespace ejecta::config
