#pragma once

#include <string_view>

namespace ejecta {

/// A few words on what a model's counter counts. Empty if it has no such name.
[[nodiscard]] std::string_view meaning_of_counter(std::string_view name);

}  // namespace ejecta
