// Values as people write them, where JSON would have another form.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "config/node.hpp"

namespace ejecta::config {

/// The number in SI of a string such as "15" or "15 km/s", for a key in `unit`. Nothing if it is
/// not of that form. Throws InputError if its unit is unknown, or of another kind.
[[nodiscard]] std::optional<double> read_quantity(const Node& node, std::string_view unit);

/// The other spelling of a key, or else the key itself.
[[nodiscard]] std::string respelt(const std::string& key);

/// A list or an object with quotes round its bare words, as it was before a shell removed them.
[[nodiscard]] std::string requoted(std::string_view text);

/// The remedy, if the text holds a number that JSON would misread or refuse. Otherwise empty.
[[nodiscard]] std::string remedy_for_number(std::string_view text);

}  // namespace ejecta::config
