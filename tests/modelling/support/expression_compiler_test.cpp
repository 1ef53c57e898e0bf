#include "modelling/support/expression_compiler.hpp"

#include <cmath>
#include <numbers>

#include "config/document.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

constexpr double kX = 0.3;
constexpr double kY = 1.7;

expression::Sloped evaluate(const std::string& text, double x = kX, double y = kY) {
    const config::Document document(R"({"f": ")" + text + "\"}", "test");
    std::vector<expression::Instruction> code;
    const auto formula = compile_expression(document.root()["f"], {"x", "y"}, code);
    return expression::evaluate(code.data(), formula, {x, y, 0});
}

TEST(Expression, HasTheUsualValuesAndSlopes) {
    const std::vector<std::pair<std::string, double>> cases{
        {"1 + 2*x - y/4", 1 + 2 * kX - kY / 4},
        {"-x^2 + +y", kY - kX * kX},
        {"2^x^y + pow(y, -x)", std::pow(2, std::pow(kX, kY)) + std::pow(kY, -kX)},
        {"(x - 1)^3", std::pow(kX - 1, 3)},
        {"sin(pi*x) * cos(y)", std::sin(std::numbers::pi * kX) * std::cos(kY)},
        {"tan(x) + 2*asin(x) + 3*acos(x)", std::tan(kX) + 2 * std::asin(kX) + 3 * std::acos(kX)},
        {"atan(y) + 2*atan2(y, -x)", std::atan(kY) + 2 * std::atan2(kY, -kX)},
        {"sinh(x) + 2*cosh(x) + 3*tanh(y)", std::sinh(kX) + 2 * std::cosh(kX) + 3 * std::tanh(kY)},
        {"exp(x) + log(y) + ln(x) + log10(y)", std::exp(kX) + std::log(kY * kX) + std::log10(kY)},
        {"sqrt(y) * abs(x - y) * sign(-x) + floor(y)", 1 - std::sqrt(kY) * (kY - kX)},
        {"min(y, x, 1) + 2*max(x, y) + min(x)", 2 * kX + 2 * kY},
        {"(x < y) + 2*(x <= 0) + 4*(y > x) + 8*(x >= 1) + 16*(x == x) + 32*(x != x)", 21},
        {"(x > 0 && y < 0) + 2*(x > 0 || y < 0)", 2},
        {"x > 1 ? sqrt(-1) : (y > 1 ? x*y : 7)", kX * kY},
        {"1.5e-3 + sqrt(0)", 1.5e-3}};
    for (const auto& [text, value] : cases) {
        constexpr double kStep = 1e-6;
        const auto slope = [&, &formula = text](double dx, double dy) {
            return (evaluate(formula, kX + dx, kY + dy).value -
                    evaluate(formula, kX - dx, kY - dy).value) /
                   (2 * kStep);
        };
        EXPECT_NEAR(evaluate(text).value, value, 1e-14) << text;
        EXPECT_NEAR(evaluate(text).slope[0], slope(kStep, 0), 1e-8) << text;
        EXPECT_NEAR(evaluate(text).slope[1], slope(0, kStep), 1e-8) << text;
    }
}

TEST(Expression, FaultsNameTheKeyAndTheCause) {
    std::string deep;
    for (int n = 0; n < 40; ++n) deep += "x+(";
    deep += "1" + std::string(40, ')');
    const Settings cases{{"sine(x)", "did you mean \"sin\"?"},
                         {"z + 1", "\"z\" is not known"},
                         {"x = 1", "write =="},
                         {"0,5", "not a comma"},
                         {"(x", "cannot read the expression"},
                         {"", "cannot read the expression"},
                         {deep, "nests more than 32"}};
    for (const auto& [text, part] : cases) {
        const std::string message = message_of([&formula = text] { evaluate(formula); });
        EXPECT_MENTIONS(message, "test: f: ");
        EXPECT_MENTIONS(message, part);
    }
}

TEST(Expression, AChainOfComparisonsIsReadAsInMathematics) {
    for (const double x : {0.1, 0.4, 0.5, 0.6, 0.9}) {
        for (const auto& [text, expected] : std::vector<std::pair<std::string, bool>>{
                 {"0.4 < x < 0.6", 0.4 < x && x < 0.6},
                 {"0.6 >= x >= 0.4", 0.6 >= x && x >= 0.4},
                 {"0 < 2*(x - 0.3) <= 0.5 < y", x > 0.3 && x <= 0.55},
                 {"x < 0.2 || 0.45 < abs(x) < 0.55 && 1 < y < 2", x == 0.1 || x == 0.5},
                 {"0.4 < (x > 0.55 ? 0 : x) < 0.6 ? 1 : 0", x == 0.5},
                 {"0 < (0.4 < x < 0.6) < 2", x == 0.5},
                 {"x == 0.5 == 1/2", x == 0.5},
                 // Parentheses part a chain.
                 {"(0.4 < x) < 0.6", x <= 0.4},
                 {"(x < 0.5) == (y < 0.5)", x >= 0.5}}) {
            EXPECT_EQ(evaluate(text, x).value, expected ? 1 : 0) << text << " at " << x;
        }
    }
}

}  // namespace
}  // namespace ejecta::test
