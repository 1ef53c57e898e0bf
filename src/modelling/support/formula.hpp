#pragma once

#include <string>
#include <vector>

#include "config/node.hpp"
#include "modelling/support/drive.hpp"

namespace ejecta {

/// A key's number or expression, for the host. It remembers its key, for messages.
class Formula {
public:
    /// Zero.
    Formula() = default;
    Formula(const config::Node& node, std::vector<std::string> variables);

    /// Throws InputError if the value is not finite.
    [[nodiscard]] double operator()(const expression::Point& at) const;
    /// The same, if it is not above zero.
    [[nodiscard]] double positive(const expression::Point& at) const;
    /// With its derivatives, and unchecked.
    [[nodiscard]] expression::Sloped sloped(const expression::Point& at) const;

    [[nodiscard]] bool uses(std::string_view variable) const;
    [[nodiscard]] bool is_constant() const;
    [[nodiscard]] const std::vector<expression::Instruction>& code() const { return code_; }

    /// For one of time alone. The result points into this.
    [[nodiscard]] Drive as_drive() const {
        return {code_.data(), {0, static_cast<int>(code_.size())}};
    }

    /// Throws an InputError: "source: key: is `value` at x = 1; `remedy`".
    [[noreturn]] void refuse(double value, const expression::Point& at,
                             std::string_view remedy) const;

private:
    std::string where_;
    std::vector<std::string> variables_;
    std::vector<expression::Instruction> code_;
};

}  // namespace ejecta
