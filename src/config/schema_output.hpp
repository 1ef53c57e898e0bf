// The keys, for editors and for people.
#pragma once

#include <string>

#include "config/schema.hpp"

namespace ejecta::config {

/// Draft 7, which every editor reads. It cannot state the checks that span keys.
[[nodiscard]] std::string json_schema(const Type& root);

/// docs/keys.md. `root` is tagged by model.
[[nodiscard]] std::string reference_page(const Type& root);

}  // namespace ejecta::config
