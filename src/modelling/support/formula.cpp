#include "modelling/support/formula.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "ejecta/error.hpp"
#include "modelling/support/expression_compiler.hpp"

namespace ejecta {

Formula::Formula(const config::Node& node, std::vector<std::string> variables)
    : where_(node.where()), variables_(std::move(variables)) {
    static_cast<void>(compile_expression(node, variables_, code_));
}

expression::Sloped Formula::sloped(const expression::Point& at) const {
    return expression::evaluate(code_.data(), {0, static_cast<int>(code_.size())}, at);
}

double Formula::operator()(const expression::Point& at) const {
    const double value = sloped(at).value;
    if (!std::isfinite(value)) refuse(value, at, "make it finite there");
    return value;
}

double Formula::positive(const expression::Point& at) const {
    const double value = (*this)(at);
    if (value <= 0) refuse(value, at, "make it positive there");
    return value;
}

bool Formula::uses(std::string_view variable) const {
    return std::any_of(code_.begin(), code_.end(), [&](const expression::Instruction& one) {
        return one.op == expression::Op::kVariable &&
               variables_[static_cast<int>(one.operand)] == variable;
    });
}

bool Formula::is_constant() const {
    return std::none_of(variables_.begin(), variables_.end(),
                        [&](const std::string& name) { return uses(name); });
}

void Formula::refuse(double value, const expression::Point& at, std::string_view remedy) const {
    std::string place;
    for (std::size_t n = 0; n < variables_.size(); ++n) {
        if (!uses(variables_[n])) continue;
        place += fmt::format("{}{} = {:.9g}", place.empty() ? " at " : ", ", variables_[n], at[n]);
    }
    throw InputError(fmt::format("{}is {:.6g}{}; {}", where_, value, place, remedy));
}

}  // namespace ejecta
