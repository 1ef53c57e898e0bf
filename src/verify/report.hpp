#pragma once

#include <string>
#include <vector>

#include "verify/harness.hpp"
#include "verify/suite.hpp"

namespace ejecta::verify {

[[nodiscard]] int misses(const std::vector<CaseResult>& all);

[[nodiscard]] std::string table_header(Suite suite);
[[nodiscard]] std::string table_rows(Suite suite, const CaseResult& result);
[[nodiscard]] std::string table_footer(const std::vector<CaseResult>& all);

[[nodiscard]] std::string as_json(const std::vector<CaseResult>& all, bool with_curves);

}  // namespace ejecta::verify
