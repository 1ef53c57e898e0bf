// PTX text to kernels. Device functions are inlined, and every operand becomes a register row.
#include <set>

#include "machine.hpp"

namespace cudasim {
namespace {

using Token = std::string_view;

bool word_char(char c) {
    return std::isalnum(u8(c)) || c == '_' || c == '$' || c == '%' || c == '.';
}

std::vector<Token> tokenize(Token text) {
    std::vector<Token> tokens;
    for (size_t at = 0; at < text.size();) {
        const Token rest = text.substr(at);
        size_t length = 1;
        if (std::isspace(u8(rest[0])) || rest[0] == 0) {
            ++at;
            continue;
        }
        if (rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with(".section")) {
            const Token end = rest[1] == '/' ? "\n" : rest[1] == '*' ? "*/" : "}";
            at += std::min(rest.find(end), rest.size()) + end.size();
            continue;
        }
        if ((rest.starts_with(".loc") && std::isspace(u8(rest[4]))) || rest.starts_with(".file")) {
            length = std::min(rest.find('\n'), rest.size());
        } else if (rest[0] == '"') {
            length = rest.find('"', 1) + 1;
        } else if (word_char(rest[0])) {
            while (length < rest.size() &&
                   (word_char(rest[length]) || rest.substr(length, 2) == "::"))
                length += rest[length] == ':' ? 2 : 1;
        }
        tokens.push_back(rest.substr(0, length));
        at += length;
    }
    return tokens;
}

bool is_number(Token t) { return std::isdigit(u8(t[0])); }
bool is_location(Token t) {
    return t.starts_with(".loc") && t.size() > 4 && std::isspace(u8(t[4]));
}

u64 number(Token t) {
    const std::string text(t);
    if (t.size() > 2 && t[0] == '0' && std::strchr("fFdD", t[1]))
        return std::strtoull(text.c_str() + 2, nullptr, 16);
    if (t.find('.') != Token::npos) return std::bit_cast<u64>(std::strtod(text.c_str(), nullptr));
    return std::strtoull(text.c_str(), nullptr, 0);
}

struct Cursor {
    const std::vector<Token>& tokens;
    size_t at;
    Token peek(size_t ahead = 0) const { return tokens.at(at + ahead); }
    Token next() { return tokens.at(at++); }
    bool accept(Token t) { return peek() == t && ++at; }
    void skip_past(Token t) {
        while (next() != t) {
        }
    }
    u64 signed_number() { return accept("-") ? -number(next()) : number(next()); }
};

// A variable or parameter, read up to its initialiser or terminator.
struct Declaration {
    Token space, name;
    u32 element = 1, align = 0;
    u64 count = 1;
    u64 bytes() const { return element * count; }

    explicit Declaration(Cursor& in) {
        bool pointer = false;
        for (Token t; (t = in.next())[0] == '.' || (name = t, false);) {
            if (t == ".align") {
                const u32 value = u32(number(in.next()));
                if (!pointer) align = value;
            } else if (t.starts_with(".ptr")) {
                pointer = true;
                if (t.ends_with(".align")) in.next();
            } else if (t == ".attribute") {
                in.skip_past(")");
            } else if (t.size() <= 5 && std::isdigit(u8(t[2]))) {
                element *= t[1] == 'v' ? number(t.substr(2)) : number(t.substr(2)) / 8;
            } else if (!pointer && (t == ".global" || t == ".const" || t == ".shared" ||
                                    t == ".local" || t == ".param")) {
                space = t;
            }
        }
        while (in.accept("[")) {
            count *= in.peek() == "]" ? 0 : number(in.next());
            in.next();
        }
        if (!align) align = element;
    }
};

u32 reserve(u32& used, const Declaration& d) {
    const u32 offset = u32(align_up(used, d.align));
    used = offset + u32(d.bytes());
    return offset;
}

const std::unordered_map<Token, u32>& special_rows() {
    static const auto& rows =
        *new std::unordered_map<Token, u32>{{"_", kSink},
                                            {"%tid.x", kTid},
                                            {"%tid.y", kTid + 1},
                                            {"%tid.z", kTid + 2},
                                            {"%ntid.x", kNtid},
                                            {"%ntid.y", kNtid + 1},
                                            {"%ntid.z", kNtid + 2},
                                            {"%ctaid.x", kCtaid},
                                            {"%ctaid.y", kCtaid + 1},
                                            {"%ctaid.z", kCtaid + 2},
                                            {"%nctaid.x", kNctaid},
                                            {"%nctaid.y", kNctaid + 1},
                                            {"%nctaid.z", kNctaid + 2},
                                            {"%laneid", kLaneId},
                                            {"%warpid", kWarpId},
                                            {"%lanemask_eq", kMaskEq},
                                            {"%lanemask_le", kMaskLe},
                                            {"%lanemask_lt", kMaskLt},
                                            {"%lanemask_ge", kMaskGe},
                                            {"%lanemask_gt", kMaskGt},
                                            {"%dynamic_smem_size", kDynamicShared}};
    return rows;
}

}  // namespace

class Compiler {
public:
    Compiler(Module& module, Kernel& kernel) : module_(module), kernel_(kernel) {}

    void entry(size_t first_token) {
        Cursor in{module_.tokens_, first_token + 2};
        Function function;
        function.scopes.emplace_back();
        for (const Declaration& d : parameters(in)) {
            const u32 offset = reserve(kernel_.param_bytes, d);
            kernel_.params.push_back({offset, u32(d.bytes())});
            function.scopes[0].addresses[d.name] = kParamWindow + offset;
        }
        while (in.peek() != "{")
            if (const Token t = in.next(); t == ".maxntid" || t == ".reqntid") {
                kernel_.max_threads = u32(number(in.next()));
                while (in.accept(",")) kernel_.max_threads *= u32(number(in.next()));
            }
        body(in, function);
        emit().kind = Instruction::Exit;
        kernel_.local_bytes = u32(align_up(kernel_.local_bytes, 16));
    }

private:
    struct Jump {
        Token label;
        size_t instruction, slot;
    };
    struct Scope {
        std::unordered_map<Token, u32> rows, labels;
        std::unordered_map<Token, u64> addresses;
        std::set<Token> register_families;  // the "%r" of ".reg .b32 %r<9>"
        std::vector<Jump> jumps;
    };
    struct Function {
        std::vector<Scope> scopes;
        std::unordered_map<Token, std::vector<Token>> branch_tables;
        std::vector<size_t> returns;
    };

    [[noreturn]] void unsupported(const std::string& what) const {
        fault("unsupported: " + what + "\n  kernel " + demangle(kernel_.name).substr(0, 400) +
              "\n  at " + module_.describe(location_));
    }

    static std::vector<Declaration> parameters(Cursor& in) {
        std::vector<Declaration> all;
        if (in.accept("("))
            while (!in.accept(")")) {
                all.emplace_back(in);
                in.accept(",");
            }
        return all;
    }

    Instruction& emit() {
        kernel_.code.emplace_back().location = location_;
        return kernel_.code.back();
    }

    u32 constant(u64 value) {
        const auto [entry, added] = kernel_.constants.try_emplace(value, kernel_.rows);
        kernel_.rows += added;
        return entry->second;
    }

    u64 shared_address(const Declaration& d) {
        if (!shared_.contains(d.name)) shared_[d.name] = reserve(kernel_.shared_bytes, d);
        return shared_[d.name];
    }

    u32 row_of(Token name, Function& function) {
        const Token family = name.substr(0, name.find_last_not_of("0123456789") + 1);
        // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot read this library's ranges
        for (auto scope = function.scopes.rbegin(); scope != function.scopes.rend(); ++scope) {
            if (auto found = scope->rows.find(name); found != scope->rows.end())
                return found->second;
            if (auto found = scope->addresses.find(name); found != scope->addresses.end())
                return constant(found->second);
            if (family != name && scope->register_families.contains(family))
                return scope->rows[name] = kernel_.rows++;
        }
        if (auto found = special_rows().find(name); found != special_rows().end())
            return found->second;
        if (name == "WARP_SZ") return constant(kLanes);
        if (name == "%smid" || name.starts_with("%clock") || name.starts_with("%globaltimer"))
            return constant(0);
        if (!module_.declarations_.contains(name)) unsupported("the name " + std::string(name));
        Cursor in{module_.tokens_, module_.declarations_[name]};
        const Declaration d(in);
        if (d.space != ".shared") return constant(module_.variable(name)->address);
        if (d.count) return constant(shared_address(d));
        if (!kernel_.dynamic_shared_row) kernel_.dynamic_shared_row = kernel_.rows++;
        return kernel_.dynamic_shared_row;
    }

    Operand operand(Cursor& in, Function& function) {
        Operand result;
        const bool braces = in.accept("{"), brackets = in.accept("[");
        result.negated = in.accept("!");
        do {
            result.rows.push_back(in.peek() == "-" || is_number(in.peek())
                                      ? constant(in.signed_number())
                                      : row_of(in.next(), function));
        } while (in.accept(braces ? "," : "|"));
        if (in.accept("+") || in.peek() == "-") result.offset = s64(in.signed_number());
        if (braces || brackets)
            in.next();
        else if (result.offset)
            unsupported("an offset outside brackets");
        return result;
    }

    void body(Cursor& in, Function& function) {
        in.skip_past("{");
        for (function.scopes.emplace_back(); function.scopes.size() > 1;) {
            Scope& scope = function.scopes.back();
            const Token t = in.peek();
            if (in.accept("{")) {
                function.scopes.emplace_back();
            } else if (in.accept("}")) {
                close_scope(function);
            } else if (is_location(t)) {
                location_ = in.next();
            } else if (t == ".pragma" || t == ";") {
                in.skip_past(";");
            } else if (t.starts_with(".reg")) {
                registers(in, scope);
            } else if (t[0] == '.') {
                const Declaration d(in);
                in.skip_past(";");
                scope.addresses[d.name] = d.space == ".shared"
                                              ? shared_address(d)
                                              : reserve(kernel_.local_bytes, d) +
                                                    (d.space == ".param" ? kLocalWindow : 0);
            } else if (in.peek(1) == ":") {
                in.at += 2;
                scope.labels[t] = u32(kernel_.code.size());
                if (in.accept(".branchtargets")) do
                        function.branch_tables[t].push_back(in.next());
                    while (in.next() == ",");
                if (in.peek() == ".callprototype")
                    unsupported("a call through a pointer or a virtual function");
            } else {
                instruction(in, function);
            }
        }
        for (size_t at : function.returns) kernel_.code[at].targets = {u32(kernel_.code.size())};
    }

    void registers(Cursor& in, Scope& scope) {
        while (in.peek()[0] == '.') in.next();
        do {
            const Token name = in.next();
            if (in.accept("<")) {
                scope.register_families.insert(name);
                in.skip_past(">");
            } else {
                scope.rows[name] = kernel_.rows++;
            }
        } while (in.next() == ",");
    }

    void close_scope(Function& function) {
        Scope scope = std::move(function.scopes.back());
        function.scopes.pop_back();
        for (const Jump& jump : scope.jumps) {
            if (scope.labels.contains(jump.label))
                kernel_.code[jump.instruction].targets[jump.slot] = scope.labels[jump.label];
            else if (function.scopes.size() > 1)
                function.scopes.back().jumps.push_back(jump);
            else
                unsupported("the label " + std::string(jump.label));
        }
    }

    void instruction(Cursor& in, Function& function) {
        const size_t index = kernel_.code.size();
        Instruction& out = emit();
        if (in.accept("@")) {
            out.guard_negated = in.accept("!");
            out.guard = row_of(in.next(), function);
        }
        const Token opcode = in.next(), base = opcode.substr(0, opcode.find('.'));
        if (base == "call") return call(in, function);
        if (base == "ret") {
            out.kind = depth_ ? Instruction::Branch : Instruction::Exit;
            if (depth_) function.returns.push_back(index);
        } else if (base == "bra" || base == "brx") {
            out.kind = base == "bra" ? Instruction::Branch : Instruction::BranchTable;
            if (base == "brx") out.operand = operand(in, function).rows[0], in.next();
            const Token name = in.next();
            for (Token label : base == "bra" ? std::vector{name} : function.branch_tables[name]) {
                function.scopes.back().jumps.push_back({label, index, out.targets.size()});
                out.targets.push_back(0);
            }
        } else {
            std::vector<Operand> operands;
            if (in.peek() != ";") do
                    operands.push_back(operand(in, function));
                while (in.accept(","));
            if (!decode(opcode, operands, out, kernel_))
                unsupported("the instruction " + std::string(opcode));
        }
        in.skip_past(";");
    }

    std::vector<u64> call_arguments(Cursor& in, Function& function) {
        std::vector<u64> addresses;
        if (in.accept("("))
            while (!in.accept(")")) {
                addresses.push_back(function.scopes.back().addresses.at(in.next()));
                in.accept(",");
            }
        in.accept(",");
        return addresses;
    }

    void call(Cursor& in, Function& caller) {
        const std::vector<u64> results = call_arguments(in, caller);
        const Token name = in.next();
        in.accept(",");
        const std::vector<u64> arguments = call_arguments(in, caller);
        in.skip_past(";");
        if (!module_.functions_.contains(name)) {
            kernel_.code.back().run = builtin_function(name, arguments);
            if (!kernel_.code.back().run)
                unsupported("a call to " + demangle(std::string(name)) +
                            " (no separable compilation)");
            return;
        }
        if (kernel_.code.back().guard) unsupported("a predicated call");
        if (++depth_ > 32) unsupported("recursion");
        kernel_.code.pop_back();

        Cursor definition{module_.tokens_, module_.functions_[name] + 1};
        Function callee;
        auto& addresses = callee.scopes.emplace_back().addresses;
        for (size_t i = 0; const Declaration& d : parameters(definition))
            addresses[d.name] = results.at(i++);
        definition.next();
        for (size_t i = 0; const Declaration& d : parameters(definition))
            addresses[d.name] = arguments.at(i++);
        body(definition, callee);
        --depth_;
    }

    Module& module_;
    Kernel& kernel_;
    std::unordered_map<Token, u64> shared_;
    Token location_;
    int depth_ = 0;
};

Module::Module(std::string ptx) : text_(std::move(ptx)), tokens_(tokenize(text_)) {
    for (Cursor in{tokens_, 0}; in.at < tokens_.size();) {
        const size_t first = in.at;
        const Token t = in.next();
        if (t == ".target") {
            target = std::atoi(std::string(in.next().substr(3)).c_str());
        } else if (t.starts_with(".file")) {
            const size_t quote = t.find('"') + 1;
            files_[std::atol(std::string(t.substr(5)).c_str())] =
                t.substr(quote, t.find('"', quote) - quote);
        } else if (t == ".global" || t == ".const" || t == ".shared") {
            in.at = first;
            declarations_[Declaration(in).name] = first;
            in.skip_past(";");
        } else if (t == ".entry" || t == ".func") {
            if (in.peek() == "(") in.skip_past(")");
            const Token name = in.next();
            while (in.peek() != "{" && in.peek() != ";")
                if (in.next() == ".pragma") in.skip_past(";");
            if (in.next() == ";") continue;
            functions_[name] = first;
            for (int depth = 1; depth;) {
                const Token inner = in.next();
                depth += (inner == "{") - (inner == "}");
            }
        }
    }
}

Kernel& Module::kernel(const std::string& name) {
    const auto [entry, added] = kernels_.try_emplace(name);
    if (added) {
        if (!functions_.contains(name)) fault("the PTX lacks the kernel " + demangle(name));
        entry->second.name = name;
        entry->second.module = this;
        Compiler(*this, entry->second).entry(functions_[name]);
    }
    return entry->second;
}

Allocation* Module::variable(std::string_view name) {
    if (auto found = variables_.find(name); found != variables_.end()) return found->second;
    const auto declared = declarations_.find(name);
    if (declared == declarations_.end())
        fault("unsupported: the address of " + demangle(std::string(name)));
    Cursor in{tokens_, declared->second};
    const Declaration d(in);
    Allocation* a = variables_[declared->first] = allocate(d.bytes(), Allocation::Device);
    if (!a) fault("no device memory left for " + demangle(std::string(name)));
    a->is_variable = true;
    std::memset(a->bytes, 0, a->size);
    if (in.accept("="))
        for (u8* out = a->bytes; in.peek() != ";";) {
            if (in.accept("{") || in.accept("}") || in.accept(",")) continue;
            const bool generic = in.accept("generic") && in.accept("(");
            u64 value = in.peek() == "-" || is_number(in.peek()) ? in.signed_number()
                                                                 : variable(in.next())->address;
            if (generic) in.next();
            if (in.accept("+")) value += in.signed_number();
            std::memcpy(out, &value, d.element);
            out += d.element;
        }
    return a;
}

std::string Module::describe(std::string_view location) const {
    if (location.empty()) return "an unknown line (compile with -lineinfo)";
    const auto place = [&](std::string_view numbers) {
        long file = 0, line = 0;
        std::sscanf(std::string(numbers).c_str(), "%ld %ld", &file, &line);
        return (files_.contains(file) ? files_.at(file) : "?") + ":" + std::to_string(line);
    };
    const size_t inlined = location.find("inlined_at");
    return place(location.substr(4)) +
           (inlined == Token::npos ? "" : ", inlined at " + place(location.substr(inlined + 10)));
}

}  // namespace cudasim
