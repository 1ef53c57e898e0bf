#include "expression/interval.hpp"

#include <random>

#include "config/document.hpp"
#include "modelling/support/expression_compiler.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

TEST(Interval, BoundsEveryOperationAndClosesInOnASmallBox) {
    std::mt19937 generator(1);
    const auto random = [&](double low, double high) {
        return std::uniform_real_distribution(low, high)(generator);
    };
    for (const std::string text : {"-x + y",
                                   "x - y",
                                   "x*y",
                                   "x/y",
                                   "x^2",
                                   "x^3",
                                   "x^-1",
                                   "x^-2",
                                   "x^0.5",
                                   "x^y",
                                   "2^x",
                                   "sin(3*x)",
                                   "cos(3*x)",
                                   "tan(x)",
                                   "asin(x)",
                                   "acos(x)",
                                   "atan(x)",
                                   "atan2(x, y)",
                                   "sinh(x)",
                                   "cosh(x)",
                                   "tanh(x)",
                                   "exp(x)",
                                   "log(x)",
                                   "log10(x)",
                                   "sqrt(x)",
                                   "abs(x)",
                                   "sign(x)",
                                   "floor(x)",
                                   "min(x, y)",
                                   "max(x, y)",
                                   "x < y",
                                   "x <= y",
                                   "x > y",
                                   "x >= y",
                                   "floor(x) == floor(y)",
                                   "floor(x) != 0",
                                   "x > 0 && floor(y)",
                                   "x > 0 || floor(y)",
                                   "x > y ? x : -y",
                                   "sqrt(x) > y",
                                   "abs(log(x)) < 9",
                                   "min(sqrt(x), y)",
                                   "x > 0 ? sqrt(y) : 1"}) {
        const config::Document document(R"({"f": ")" + text + "\"}", "test");
        std::vector<expression::Instruction> code;
        const auto formula = compile_expression(document.root()["f"], {"x", "y"}, code);
        int loose = 0;
        for (int trial = 0; trial < 400; ++trial) {
            const double size = trial % 2 == 0 ? 3 : 1e-7;
            expression::Box box{};
            for (int a = 0; a < 2; ++a)
                box[a].high = (box[a].low = random(-3, 2)) + random(0, size);
            const expression::Interval bounds = expression::bound(code.data(), formula, box);
            if (size < 1 && bounds.high - bounds.low > 1e-2) ++loose;
            for (int point = 0; point < 20 && !bounds.is_anything(); ++point) {
                const expression::Point at{random(box[0].low, box[0].high),
                                           random(box[1].low, box[1].high)};
                const double value = expression::evaluate(code.data(), formula, at).value;
                ASSERT_TRUE(std::isnan(value) ? std::isnan(bounds.low) : bounds.holds(value))
                    << text << " at " << at[0] << ", " << at[1];
            }
        }
        // A negative number to a power that varies is real here and there.
        EXPECT_LE(loose, text == "x^y" ? 150 : 4) << text;
    }
}

}  // namespace
}  // namespace ejecta::test
