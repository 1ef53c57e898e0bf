// muparser does the parsing. Its byte code calls host functions, so it is translated into
// instructions that a GPU can run too. Each function is registered as a stand-in that returns its
// own operation, which is how the translation tells them apart.
#include "modelling/support/expression_compiler.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "config/schema.hpp"
#include "io/text.hpp"

namespace ejecta {
namespace {

using config::Node;
using expression::Instruction;
using expression::Op;

constexpr double code_of(Op op) { return static_cast<int>(op); }

template <Op Which>
double unary(double /*x*/) {
    return code_of(Which);
}

template <Op Which>
double binary(double /*x*/, double /*y*/) {
    return code_of(Which);
}

template <Op Which>
double folded(const double* /*arguments*/, int /*count*/) {
    return code_of(Which);
}

void define_functions(mu::Parser& parser) {
    parser.EnableOptimizer(false);
    parser.ClearFun();
    parser.ClearConst();
    parser.ClearInfixOprt();
    parser.DefineConst("pi", std::numbers::pi);
    parser.DefineInfixOprt("-", unary<Op::kNegate>);
    parser.DefineInfixOprt("+", unary<Op::kConstant>);  // stands for doing nothing
    const std::map<std::string, mu::fun_type1> functions{
        {"sin", unary<Op::kSin>},     {"cos", unary<Op::kCos>},    {"tan", unary<Op::kTan>},
        {"asin", unary<Op::kAsin>},   {"acos", unary<Op::kAcos>},  {"atan", unary<Op::kAtan>},
        {"sinh", unary<Op::kSinh>},   {"cosh", unary<Op::kCosh>},  {"tanh", unary<Op::kTanh>},
        {"exp", unary<Op::kExp>},     {"log", unary<Op::kLog>},    {"ln", unary<Op::kLog>},
        {"log10", unary<Op::kLog10>}, {"sqrt", unary<Op::kSqrt>},  {"abs", unary<Op::kAbs>},
        {"sign", unary<Op::kSign>},   {"floor", unary<Op::kFloor>}};
    for (const auto& [name, function] : functions) parser.DefineFun(name, function);
    parser.DefineFun("pow", binary<Op::kPower>);
    parser.DefineFun("atan2", binary<Op::kAtan2>);
    parser.DefineFun("min", folded<Op::kMin>);
    parser.DefineFun("max", folded<Op::kMax>);
}

void translate_call(const mu::SToken& token, std::vector<Instruction>& code) {
    const mu::generic_callable_type& call = token.Fun.cb;
    const int arguments = token.Fun.argc;  // negative for a function that takes any number
    const double result = arguments < 0    ? call.call_multfun(nullptr, 0)
                          : arguments == 1 ? call.call_fun<1>(0.0)
                                           : call.call_fun<2>(0.0, 0.0);
    const auto op = static_cast<Op>(static_cast<int>(result));
    if (op != Op::kConstant) code.insert(code.end(), arguments < 0 ? -arguments - 1 : 1, {op, 0});
}

void translate(const Node& node, const mu::SToken* token, const double* variables,
               std::vector<Instruction>& code) {
    static const std::map<mu::ECmdCode, Op> operators{
        {mu::cmLE, Op::kLessOrEqual}, {mu::cmGE, Op::kGreaterOrEqual}, {mu::cmNEQ, Op::kNotEqual},
        {mu::cmEQ, Op::kEqual},       {mu::cmLT, Op::kLess},           {mu::cmGT, Op::kGreater},
        {mu::cmADD, Op::kAdd},        {mu::cmSUB, Op::kSubtract},      {mu::cmMUL, Op::kMultiply},
        {mu::cmDIV, Op::kDivide},     {mu::cmPOW, Op::kPower},         {mu::cmLAND, Op::kAnd},
        {mu::cmLOR, Op::kOr},         {mu::cmENDIF, Op::kChoose}};
    for (; token->Cmd != mu::cmEND; ++token) {
        if (token->Cmd == mu::cmVAL) {
            code.push_back({Op::kConstant, token->Val.data2});
        } else if (token->Cmd == mu::cmVAR) {
            code.push_back({Op::kVariable, static_cast<double>(token->Val.ptr - variables)});
        } else if (token->Cmd == mu::cmFUNC) {
            translate_call(*token, code);
        } else if (operators.contains(token->Cmd)) {
            code.push_back({operators.at(token->Cmd), 0});
        } else if (token->Cmd != mu::cmIF && token->Cmd != mu::cmELSE) {
            node.fail(fmt::format("{} assigns a value; to compare, write ==", node.quoted()));
        }
    }
}

void check_stack(const Node& node, const Instruction* first, const Instruction* last) {
    int depth = 0;
    for (; first != last && depth >= expression::operands_of(first->op); ++first) {
        depth += 1 - expression::operands_of(first->op);
        if (depth > expression::kMostDepth) {
            node.fail(fmt::format("the expression nests more than {} deep; simplify it",
                                  expression::kMostDepth));
        }
    }
    if (first != last || depth != 1) {
        node.fail(fmt::format("{} is not one value; write decimals with a point, not a comma",
                              node.quoted()));
    }
}

[[noreturn]] void explain(const Node& node, const mu::Parser& parser, const mu::ParserError& error,
                          std::vector<std::string> known) {
    const std::string& token = error.GetToken();
    const std::string name = token.substr(0, token.find_first_not_of(parser.ValidNameChars()));
    if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN || name.empty()) {
        node.fail(fmt::format("cannot read the expression {}: {}", node.quoted(),
                              io::shortened(error.GetMsg())));
    }
    known.emplace_back("pi");
    for (const auto& function : parser.GetFunDef()) known.push_back(function.first);
    node.fail(fmt::format("\"{}\" is not known in the expression {}; {}", name, node.quoted(),
                          config::suggest(name, known)));
}

}  // namespace

expression::Formula compile_expression(const config::Node& node,
                                       const std::vector<std::string>& variables,
                                       std::vector<Instruction>& code) {
    const std::size_t first = code.size();
    if (node.is_text()) {
        constexpr std::size_t kLongest = mu::MaxLenExpression - 2;
        if (node.text().size() > kLongest) {
            node.fail(
                fmt::format("the expression is longer than {} characters; simplify it, or use a "
                            "file of particles",
                            kLongest));
        }
        mu::Parser parser;
        expression::Point values{};
        try {
            define_functions(parser);
            for (std::size_t n = 0; n < variables.size(); ++n) {
                parser.DefineVar(variables[n], &values.at(n));
            }
            parser.SetExpr(node.text());
            parser.Eval();
            translate(node, parser.GetByteCode().GetBase(), values.data(), code);
        } catch (const mu::ParserError& error) {
            explain(node, parser, error, variables);
        }
        check_stack(node, code.data() + first, code.data() + code.size());
    } else {
        code.push_back({Op::kConstant, node.number()});
    }
    return {static_cast<int>(first), static_cast<int>(code.size() - first)};
}

}  // namespace ejecta
