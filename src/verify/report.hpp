#pragma once

#include <string>
#include <vector>

#include "verify/harness.hpp"

namespace ejecta::verify {

[[nodiscard]] int misses(const std::vector<Findings>& all);

[[nodiscard]] std::string table_header();
[[nodiscard]] std::string table_rows(const Findings& findings);
[[nodiscard]] std::string table_footer(const std::vector<Findings>& all);

[[nodiscard]] std::string as_json(const std::vector<Findings>& all, bool with_curves);

}  // namespace ejecta::verify
