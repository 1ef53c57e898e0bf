#pragma once

#include <string>
#include <vector>

#include "config/node.hpp"
#include "expression/expression.hpp"

namespace ejecta {

/// Compiles a number or an expression of `variables`, and appends its instructions to `code`.
[[nodiscard]] expression::Formula compile_expression(const config::Node& node,
                                                     const std::vector<std::string>& variables,
                                                     std::vector<expression::Instruction>& code);

[[nodiscard]] inline expression::Formula constant_formula(
    double value, std::vector<expression::Instruction>& code) {
    code.push_back({expression::Op::kConstant, value});
    return {static_cast<int>(code.size()) - 1, 1};
}

}  // namespace ejecta
