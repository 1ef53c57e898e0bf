#include "config/schema.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "config/loose_forms.hpp"
#include "config/parse.hpp"
#include "io/text.hpp"

namespace ejecta::config {
namespace {

using Kind = Type::Kind;

Type made_of(Kind kind, std::vector<Type> parts) {
    Type type;
    type.kind = kind;
    type.parts = std::move(parts);
    return type;
}

Type plain(Kind kind) { return made_of(kind, {}); }

/// The edits that turn one name into another; swapping neighbours is one, and case is ignored.
std::size_t edit_distance(std::string_view from, std::string_view to) {
    const auto same = [](unsigned char a, unsigned char b) {
        return std::tolower(a) == std::tolower(b);
    };
    std::vector<std::size_t> row(to.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> last = row;
    for (std::size_t i = 1; i <= from.size(); ++i) {
        const std::vector<std::size_t> before_last = std::exchange(last, row);
        row[0] = i;
        for (std::size_t j = 1; j <= to.size(); ++j) {
            const std::size_t replace = last[j - 1] + (same(from[i - 1], to[j - 1]) ? 0 : 1);
            row[j] = std::min({last[j] + 1, row[j - 1] + 1, replace});
            if (i > 1 && j > 1 && same(from[i - 1], to[j - 2]) && same(from[i - 2], to[j - 1])) {
                row[j] = std::min(row[j], before_last[j - 2] + 1);
            }
        }
    }
    return row.back();
}

std::vector<std::string> names_of(const std::vector<Key>& keys) {
    std::vector<std::string> names(keys.size());
    std::transform(keys.begin(), keys.end(), names.begin(), [](const Key& k) { return k.name; });
    return names;
}

std::string describe_range(const Type& type) {
    const bool low = std::isfinite(type.least);
    const bool high = std::isfinite(type.most);
    if (low && high && !type.excludes_least) {
        return fmt::format(" from {} to {}", type.least, type.most);
    }
    std::string range;
    if (low)
        range = fmt::format(" {} {}", type.excludes_least ? "above" : "of at least", type.least);
    if (high) range += fmt::format(" {} at most {}", low ? "and" : "of", type.most);
    return range;
}

bool in_range(double value, const Type& type) {
    return (type.excludes_least ? value > type.least : value >= type.least) && value <= type.most;
}

bool has_json_type(const Json& value, const Type& type) {
    switch (type.kind) {
        case Kind::kNumber:
        case Kind::kInteger: return value.is_number();
        case Kind::kBoolean: return value.is_boolean();
        case Kind::kText:
        case Kind::kChoice: return value.is_string();
        case Kind::kFormula: return value.is_number() || value.is_string();
        case Kind::kList: return value.is_array();
        case Kind::kEither:
            return std::any_of(type.parts.begin(), type.parts.end(),
                               [&](const Type& part) { return has_json_type(value, part); });
        default: return value.is_object();
    }
}

/// Why a value may have come out as it did, and the remedy; or else empty.
std::string likely_slip(const Node& node, const Type& type) {
    const bool takes_list = has_json_type(Json::array(), type);
    if (node.is_object() && takes_list)
        return "one item cannot be set in a list that is not there, so set the whole list";
    if (!node.is_text()) return "";
    const std::string text = node.text();
    if (takes_list && text.find(',') != std::string::npos && !text.starts_with('['))
        return fmt::format("a list needs brackets, as in [{}]", io::shortened(text));
    if (text.starts_with('[') || text.starts_with('{') ||
        (text.find(':') != std::string::npos && has_json_type(Json::object(), type)))
        return "if a shell has split it or removed its quotes, put it all in single quotes";
    return remedy_for_number(text);
}

[[noreturn]] void reject(const Node& node, const Type& type) {
    const std::string slip = likely_slip(node, type);
    node.fail(fmt::format("{} is not allowed; give {}{}", node.quoted(), type.describe(),
                          slip.empty() ? "" : "; " + slip));
}

/// A number in quotes, with or without a unit.
void unquote_number(const Node& node, const Type& type, std::string_view unit) {
    if (!node.is_text() || !has_json_type(0, type)) return;
    const std::string text = node.text();
    // An expression may be a bare number already.
    if (has_json_type(text, type) && Json::accept(text)) return;
    if (const std::optional<double> number = read_quantity(node, unit))
        node.json() = Json::accept(text) ? Json::parse(text) : Json(*number);
}

void check_number(const Node& node, const Type& type) {
    const double value = node.number();
    if (!in_range(value, type)) reject(node, type);
    if (type.kind != Kind::kInteger) return;
    constexpr double kLargestExact = 0x1p62;
    if (value != std::floor(value) || std::abs(value) > kLargestExact) reject(node, type);
    if (node.json().is_number_float()) node.json() = static_cast<std::int64_t>(value);
}

void check_choice(const Node& node, const Type& type) {
    std::string given = io::folded(node.text());
    for (const auto& [spelling, choice] : type.aliases) {
        if (given == spelling) given = choice;
    }
    if (std::count(type.choices.begin(), type.choices.end(), given) == 0) {
        node.fail(
            fmt::format("{} is not known; {}", node.quoted(), suggest(node.text(), type.choices)));
    }
    node.json() = given;
}

const Type& alternative_for(const Json& value, const Type& type) {
    return *std::find_if(type.parts.begin(), type.parts.end(),
                         [&](const Type& part) { return has_json_type(value, part); });
}

void drop_nulls(const Node& node) {
    for (const Node& member : node.children()) {
        if (member.json().is_null()) member.remove();
    }
}

void check_object(const Node& node, const std::vector<Key>& keys) {
    const std::vector<std::string> known = names_of(keys);
    for (const Node& member : node.children()) {
        if (std::count(known.begin(), known.end(), member.name()) > 0) continue;
        const std::string other = respelt(member.name());
        if (std::count(known.begin(), known.end(), other) == 0)
            member.fail("unknown key; " + suggest(member.name(), known));
        static_cast<void>(at_most_one(node, {other, member.name()}));
        node[other].defaults_to(member.json().dump(-1, ' ', false, Json::error_handler_t::replace));
        member.remove();
    }
    drop_nulls(node);
    const Json& members = node.json();
    for (const Key& key : keys) {
        const bool is_given = members.contains(key.name);
        if (!is_given && key.fallback == kOptional) continue;
        const Node member = node[key.name];
        if (!is_given) {
            if (key.fallback == kRequired) member.fail("is missing; give " + key.type.describe());
            member.defaults_to(key.fallback);
        }
        check(member, key.type, key.unit);
    }
}

const Key* option_of(const Json& value, const Type& type) {
    const Json tag = value.value(type.tag, Json());
    const auto found = std::find_if(type.keys.begin(), type.keys.end(), [&](const Key& option) {
        return tag.is_string() && option.name == io::folded(tag.get<std::string>());
    });
    return found != type.keys.end() ? &*found : nullptr;
}

const Key* key_named(const std::string& name, const std::vector<Key>& keys) {
    const auto found =
        std::find_if(keys.begin(), keys.end(), [&](const Key& key) { return key.name == name; });
    return found != keys.end() ? &*found : nullptr;
}

/// Both are objects of a tagged type. Under another tag, a key stays only if it means the same.
Json changed(Json original, const Json& changes, const Type& type) {
    const Key* old_option = option_of(original, type);
    const Key* option = changes.contains(type.tag) ? option_of(changes, type) : old_option;
    if (option == nullptr) return changes;
    for (const Key& old_key : old_option->type.keys) {
        const Key* key = key_named(old_key.name, option->type.keys);
        if (key == nullptr || key->help != old_key.help) original.erase(old_key.name);
    }
    for (const auto& change : changes.items()) {
        const Key* key = key_named(change.key(), option->type.keys);
        Json& value = original[change.key()];
        if (key == nullptr || !value.is_object() || !change.value().is_object()) {
            value = change.value();
        } else if (key->type.kind == Kind::kTagged) {
            value = changed(value, change.value(), key->type);
        } else {
            value.update(change.value());
        }
    }
    return original;
}

void copy_original(const Node& node, const Type& type) {
    check(node[kLike], type.original_names());
    const std::string name = node[kLike].text();
    node[kLike].remove();
    for (const auto& [own, text] : type.originals) {
        if (own == name) node.json() = changed(parse(std::string(text), name), node.json(), type);
    }
}

void check_tagged(const Node& node, const Type& type) {
    if (!type.originals.empty() && node[kLike].exists()) copy_original(node, type);
    const Key tag{type.tag, choice(names_of(type.keys)), kRequired, "", ""};
    if (!node[type.tag].exists()) {
        // A misspelling of the tag is likelier than its absence.
        for (const Node& member : node.children()) {
            if (edit_distance(member.name(), type.tag) <= 1) {
                member.fail("unknown key; " + suggest(member.name(), {type.tag}));
            }
        }
        node[type.tag].fail(
            "is missing; give " + tag.type.describe() +
            (type.originals.empty() ? "" : fmt::format(R"(, or give "{}")", kLike)));
    }
    check(node[type.tag], tag.type);
    for (const Key& option : type.keys) {
        if (option.name != node[type.tag].text()) continue;
        std::vector<Key> keys = option.type.keys;
        keys.insert(keys.begin(), tag);
        check_object(node, keys);
    }
}

}  // namespace

Type Type::above(double bound) const {
    Type bounded = at_least(bound);
    bounded.excludes_least = true;
    return bounded;
}

Type Type::at_least(double bound) const {
    Type bounded = *this;
    bounded.least = bound;
    return bounded;
}

Type Type::at_most(double bound) const {
    Type bounded = *this;
    bounded.most = bound;
    return bounded;
}

Type Type::alias(std::string spelling, std::string choice) const {
    Type wider = *this;
    wider.aliases.emplace_back(std::move(spelling), std::move(choice));
    return wider;
}

Type Type::changeable() const {
    Type marked = *this;
    marked.is_changeable = true;
    if (kind == Kind::kEither) {
        for (Type& alternative : marked.parts) alternative.is_changeable = true;
    }
    return marked;
}

Type Type::adjustable() const {
    Type marked = changeable();
    marked.is_adjustable = true;
    return marked;
}

Type Type::original_names() const {
    Type names = choice({});
    for (const auto& original : originals) names.choices.push_back(original.first);
    names.aliases = aliases;
    return names;
}

std::string Type::describe() const {
    switch (kind) {
        case Kind::kNumber: return "a number" + describe_range(*this);
        case Kind::kInteger: return "a whole number" + describe_range(*this);
        case Kind::kBoolean: return "true or false";
        case Kind::kText: return is_file ? "a file's path" : "a string";
        case Kind::kFormula: return "a number" + describe_range(*this) + " or an expression";
        case Kind::kChoice: return fmt::format("one of {}", fmt::join(choices, ", "));
        case Kind::kList: {
            const std::string length =
                least == most ? fmt::format(" {}", most) : describe_range(*this);
            return fmt::format("a list{}{}, each item {}", length.empty() ? "" : " with a length",
                               length, parts[0].describe());
        }
        case Kind::kObject:
            return fmt::format("an object with the keys {}", fmt::join(names_of(keys), ", "));
        case Kind::kMap:
            return fmt::format(
                "an object that maps names{} to {}",
                std::isfinite(most) ? fmt::format(", {} to {} of them,", least, most) : "",
                parts[0].describe());
        case Kind::kTagged:
            return fmt::format("an object with the key {}{}", tag,
                               originals.empty() ? "" : fmt::format(" or {}", kLike));
        default: {
            std::string all = parts[0].describe();
            for (std::size_t n = 1; n < parts.size(); ++n) all += ", or " + parts[n].describe();
            return all;
        }
    }
}

Type number() { return plain(Kind::kNumber); }
Type integer() { return plain(Kind::kInteger); }
Type boolean() { return plain(Kind::kBoolean); }
Type text() { return plain(Kind::kText); }
Type file() {
    Type type = text();
    type.is_file = true;
    return type;
}
Type formula() { return plain(Kind::kFormula); }
Type drive() {
    Type type = formula();
    type.is_drive = true;
    return type;
}
Type list(Type item) { return made_of(Kind::kList, {std::move(item)}); }
Type map(Type value) { return made_of(Kind::kMap, {std::move(value)}); }
Type either(std::vector<Type> alternatives) {
    return made_of(Kind::kEither, std::move(alternatives));
}

Type choice(std::vector<std::string> choices) {
    Type type = plain(Kind::kChoice);
    type.choices = std::move(choices);
    return type;
}

Type object(std::vector<Key> keys) {
    Type type = plain(Kind::kObject);
    type.keys = std::move(keys);
    return type;
}

Type tagged(std::string tag, std::vector<Key> cases) {
    Type type = plain(Kind::kTagged);
    type.keys = std::move(cases);
    type.tag = std::move(tag);
    return type;
}

void check(const Node& node, const Type& type, std::string_view unit) {
    unquote_number(node, type, unit);
    if (!has_json_type(node.json(), type)) reject(node, type);
    switch (type.kind) {
        case Kind::kNumber:
        case Kind::kInteger:
        case Kind::kFormula:
            if (!node.is_text()) check_number(node, type);
            break;
        case Kind::kChoice: check_choice(node, type); break;
        case Kind::kList:
        case Kind::kMap:
            if (type.kind == Kind::kMap) drop_nulls(node);
            if (!in_range(static_cast<double>(node.json().size()), type)) reject(node, type);
            for (const Node& item : node.children()) check(item, type.parts[0], unit);
            break;
        case Kind::kObject: check_object(node, type.keys); break;
        case Kind::kTagged: check_tagged(node, type); break;
        case Kind::kEither: {
            const Type& alternative = alternative_for(node.json(), type);
            if (alternative.kind == Kind::kChoice && !likely_slip(node, type).empty())
                reject(node, type);
            check(node, alternative, unit);
            break;
        }
        default: break;
    }
}

void visit(const Node& node, const Type& type,
           const std::function<void(const Node&, const Type&)>& use) {
    // An older or damaged configuration may not have been checked.
    if (!node.exists() || !has_json_type(node.json(), type)) return;
    if (type.kind == Kind::kEither) return visit(node, alternative_for(node.json(), type), use);
    use(node, type);
    if (type.kind == Kind::kList || type.kind == Kind::kMap) {
        for (const Node& item : node.children()) visit(item, type.parts[0], use);
    }
    const Json& members = node.json();
    for (const Key& key : type.keys) {
        if (type.kind == Kind::kObject) {
            if (members.contains(key.name)) visit(node[key.name], key.type, use);
        } else if (node[type.tag].exists() && node[type.tag].json() == key.name) {
            visit(node, key.type, use);
        }
    }
}

const std::string* nearest(std::string_view name, const std::vector<std::string>& known) {
    name = name.substr(0, 100);
    const std::size_t tolerance = (name.size() + 1) / 3;
    const std::string* found = nullptr;
    std::size_t least = tolerance + 1;
    for (const std::string& candidate : known) {
        const bool abbreviates = name.size() >= 3 && candidate.find(name) != std::string::npos;
        std::size_t distance = edit_distance(name, candidate);
        if (abbreviates) distance = std::min(distance, tolerance);
        if (distance < least) {
            found = &candidate;
            least = distance;
        }
    }
    return found;
}

std::string suggest(std::string_view name, const std::vector<std::string>& known) {
    const std::string* likely = nearest(name, known);
    const std::string all = fmt::format("the choices are {}", fmt::join(known, ", "));
    if (likely == nullptr) return known.empty() ? "there are none to choose from" : all;
    return fmt::format("did you mean \"{}\"?{}", *likely, known.size() > 1 ? " (" + all + ")" : "");
}

}  // namespace ejecta::config
