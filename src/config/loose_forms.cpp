#include "config/loose_forms.hpp"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "io/text.hpp"
#include "io/units.hpp"

namespace ejecta::config {
namespace {

bool begins_like_a_unit(std::string_view text) {
    const auto first = static_cast<unsigned char>(text[0]);
    return first >= 128 || std::isalpha(first) != 0 || text.starts_with("1/") ||
           (text.starts_with('/') && text.ends_with('s'));
}

/// To the mark that ends a key or a value. Quotes and parentheses shield those within them.
std::size_t word_length(std::string_view text, std::string_view marks) {
    int depth = 0;
    bool is_quoted = false;
    std::size_t at = 0;
    for (; at < text.size(); ++at) {
        if (text[at] == '"') is_quoted = !is_quoted;
        if (is_quoted) continue;
        depth += text[at] == '(' ? 1 : text[at] == ')' ? -1 : 0;
        if (depth <= 0 && marks.find(text[at]) != std::string_view::npos) break;
    }
    return at;
}

std::string as_json(std::string_view word, bool is_key) {
    if (word.empty() || word.starts_with('"') || (!is_key && Json::accept(word)))
        return std::string(word);
    if (word.size() > 1 && word.starts_with('\'') && word.ends_with('\''))
        word = word.substr(1, word.size() - 2);
    return Json(word).dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace

std::optional<double> read_quantity(const Node& node, std::string_view unit) {
    const std::optional<io::Quantity> given = io::parse_quantity(node.text());
    if (!given) return std::nullopt;
    if (given->unit.empty()) return given->number;
    if (!begins_like_a_unit(given->unit)) return std::nullopt;
    if (unit == "degrees" && (unit.starts_with(given->unit) || given->unit == "°"))
        return given->number;
    const std::optional<io::Unit> own = io::parse_unit(given->unit);
    if (!own) node.fail(node.quoted() + ": " + io::unknown_unit(given->unit));
    const std::optional<io::Unit> wanted = io::parse_unit(unit);
    if (unit.empty() || !wanted)
        node.fail(node.quoted() + " has a unit, and this key takes none; give a bare number");
    if (own->powers != wanted->powers) {
        node.fail(fmt::format("{} is not in a unit of the right kind; give it in {}, or the like",
                              node.quoted(), unit));
    }
    const double value = own->to_si(given->number);
    if (!std::isfinite(value)) node.fail(node.quoted() + " is too large; give a smaller number");
    return value;
}

std::string respelt(const std::string& key) {
    return key == "centre" ? "center" : key == "center" ? "centre" : key;
}

std::string requoted(std::string_view text) {
    std::string json;
    std::string open;
    for (bool is_key = false; !text.empty();) {
        const std::size_t length = word_length(text, is_key ? "[]{},:" : "[]{},");
        json += as_json(io::trimmed(text.substr(0, length)), is_key);
        if (length == text.size()) break;
        const char mark = text[length];
        text.remove_prefix(length + 1);
        json += mark;
        if (mark == '[' || mark == '{') open += mark;
        if ((mark == ']' || mark == '}') && !open.empty()) open.pop_back();
        is_key = open.ends_with('{') && (mark == '{' || mark == ',');
    }
    return json;
}

std::string remedy_for_number(std::string_view text) {
    std::string shape = " ";
    for (const unsigned char c : text) {
        shape += std::isdigit(c) != 0               ? '0'
                 : c == ',' || c == '.' || c == '+' ? static_cast<char>(c)
                 : std::isalpha(c) != 0             ? 'a'
                                                    : ' ';
    }
    const auto has = [&](std::string_view part) { return shape.find(part) != std::string::npos; };
    shape += ' ';
    if (has("0,000") || has("0 000")) return "write a number with nothing between its thousands";
    if (has(" .0") || has(",.0") || has("0. ") || has("0.,") || has("0.a"))
        return "write a digit on each side of a decimal point, as in 0.01";
    if (has(" +0") || has(",+0")) return "leave out a number's plus sign";
    return has("0,0") ? "write decimals with a point, not a comma" : "";
}

}  // namespace ejecta::config
