// muparser does the parsing. Its byte code calls host functions, so it is translated into
// instructions that a GPU can run too. Each function is registered as a stand-in that returns its
// own operation, which is how the translation tells them apart.
#include "modelling/support/expression_compiler.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <map>
#include <numbers>
#include <optional>

#include "config/loose_forms.hpp"
#include "config/schema.hpp"
#include "io/text.hpp"

namespace ejecta {
namespace {

using config::Node;
using expression::Instruction;
using expression::Op;

constexpr const char* kGroup = "_";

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

/// Where the operand that ends before `end` begins.
std::size_t operand_start(const std::vector<Instruction>& code, std::size_t end) {
    for (int wanted = 1; wanted > 0;) wanted += expression::operands_of(code[--end].op) - 1;
    return end;
}

bool is_comparison(Op op) {
    return op == Op::kLess || op == Op::kLessOrEqual || op == Op::kGreater ||
           op == Op::kGreaterOrEqual || op == Op::kEqual || op == Op::kNotEqual;
}

/// Reads `a < b < c` as `a < b && b < c`. muparser would compare the truth of `a < b` with c.
class ComparisonChains {
public:
    explicit ComparisonChains(const Node& node) : node_(node) {}

    /// Its two operands end the code.
    void add(Op op, std::vector<Instruction>& code) {
        const std::size_t right = operand_start(code, code.size());
        std::optional<std::vector<Instruction>> shared;
        if (const auto left = last_operands_.find(right); left != last_operands_.end())
            shared = left->second;
        const std::vector<Instruction> own(code.begin() + static_cast<std::ptrdiff_t>(right),
                                           code.end());
        if (shared)
            code.insert(code.begin() + static_cast<std::ptrdiff_t>(right), shared->begin(),
                        shared->end());
        code.push_back({op, 0});
        if (shared) code.push_back({Op::kAnd, 0});
        last_operands_.erase(last_operands_.upper_bound(right), last_operands_.end());
        last_operands_[code.size()] = own;
        constexpr std::size_t kMostCopied = 20'000;
        if (shared && (copied_ += shared->size()) > kMostCopied)
            node_.fail("the expression chains too many comparisons; simplify it");
    }

    /// A chain does not reach into parentheses.
    void close(const std::vector<Instruction>& code) { last_operands_.erase(code.size()); }

private:
    const Node& node_;
    /// Of each comparison so far, by where its code ends.
    std::map<std::size_t, std::vector<Instruction>> last_operands_;
    std::size_t copied_ = 0;
};

/// Parentheses leave no trace in the byte code, so each pair becomes a call, which does.
/// `(a < b) == (c < d)` is then no chain.
std::string with_groups_as_calls(const std::string& text) {
    std::string marked;
    for (const char c : text) {
        const std::size_t last = c == '(' ? marked.find_last_not_of(" \t\n") : 0;
        if (c == '(' && (last == std::string::npos ||
                         std::isalnum(static_cast<unsigned char>(marked[last])) == 0))
            marked += kGroup;
        marked += c;
    }
    return marked;
}

void translate(const Node& node, const mu::SToken* token, const double* variables,
               std::vector<Instruction>& code) {
    static const std::map<mu::ECmdCode, Op> operators{
        {mu::cmLE, Op::kLessOrEqual}, {mu::cmGE, Op::kGreaterOrEqual}, {mu::cmNEQ, Op::kNotEqual},
        {mu::cmEQ, Op::kEqual},       {mu::cmLT, Op::kLess},           {mu::cmGT, Op::kGreater},
        {mu::cmADD, Op::kAdd},        {mu::cmSUB, Op::kSubtract},      {mu::cmMUL, Op::kMultiply},
        {mu::cmDIV, Op::kDivide},     {mu::cmPOW, Op::kPower},         {mu::cmLAND, Op::kAnd},
        {mu::cmLOR, Op::kOr},         {mu::cmENDIF, Op::kChoose}};
    ComparisonChains chains(node);
    for (; token->Cmd != mu::cmEND; ++token) {
        if (token->Cmd == mu::cmVAL) {
            code.push_back({Op::kConstant, token->Val.data2});
        } else if (token->Cmd == mu::cmVAR) {
            code.push_back({Op::kVariable, static_cast<double>(token->Val.ptr - variables)});
        } else if (token->Cmd == mu::cmFUNC) {
            translate_call(*token, code);
            chains.close(code);
        } else if (operators.contains(token->Cmd) && is_comparison(operators.at(token->Cmd))) {
            chains.add(operators.at(token->Cmd), code);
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
        node.fail(
            fmt::format("{} is not one value; write decimals with a point, not a comma, and "
                        "nothing between thousands",
                        node.quoted()));
    }
}

void check_length(const Node& node, const std::string& text) {
    constexpr std::size_t kLongest = mu::MaxLenExpression - 2;
    if (text.size() <= kLongest) return;
    node.fail(fmt::format(
        "the expression is longer than {} characters; simplify it, or use a file of particles",
        kLongest));
}

[[noreturn]] void explain(const Node& node, const mu::Parser& parser, const mu::ParserError& error,
                          std::vector<std::string> known) {
    const std::string& token = error.GetToken();
    const std::string name = token.substr(0, token.find_first_not_of(parser.ValidNameChars()));
    if (error.GetCode() != mu::ecUNASSIGNABLE_TOKEN || name.empty()) {
        const bool is_number =
            node.text().find_first_not_of("0123456789+-., ") == std::string::npos;
        const std::string remedy = is_number ? config::remedy_for_number(node.text()) : "";
        node.fail(fmt::format("cannot read the expression {}: {}", node.quoted(),
                              remedy.empty() ? io::shortened(error.GetMsg()) : remedy));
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
        check_length(node, node.text());
        mu::Parser parser;
        expression::Point values{};
        try {
            define_functions(parser);
            for (std::size_t n = 0; n < variables.size(); ++n) {
                parser.DefineVar(variables[n], &values.at(n));
            }
            const std::string text = io::with_plain_minus(node.text());
            parser.SetExpr(text);
            parser.Eval();  // so that a fault is shown in the user's own text
            if (text.find_first_of("<>=") != text.find_last_of("<>=")) {
                const std::string marked = with_groups_as_calls(text);
                check_length(node, marked);
                parser.DefineFun(kGroup, unary<Op::kConstant>);
                parser.SetExpr(marked);
                parser.Eval();
            }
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
