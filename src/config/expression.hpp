#pragma once

#include <string>
#include <vector>

#include "config/node.hpp"
#include "expression/expression.hpp"

namespace ejecta::config {

/// Compiles a number or an expression of `variables`, and appends its instructions to `code`.
[[nodiscard]] expression::Formula compile(const Node& node,
                                          const std::vector<std::string>& variables,
                                          std::vector<expression::Instruction>& code);

}  // namespace ejecta::config
