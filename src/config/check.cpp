// Holds a configuration to its type.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "config/loose_forms.hpp"
#include "config/parse.hpp"
#include "config/schema.hpp"
#include "io/text.hpp"

namespace ejecta::config {
namespace {

bool in_range(double value, const Type& type) {
    return (type.excludes_least ? value > type.least : value >= type.least) && value <= type.most;
}

bool has_json_type(const Json& value, const Type& type) {
    switch (type.kind) {
        case Type::Kind::kNumber:
        case Type::Kind::kInteger: return value.is_number();
        case Type::Kind::kBoolean: return value.is_boolean();
        case Type::Kind::kText:
        case Type::Kind::kChoice: return value.is_string();
        case Type::Kind::kFormula: return value.is_number() || value.is_string();
        case Type::Kind::kList: return value.is_array();
        case Type::Kind::kEither:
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
    if (type.kind != Type::Kind::kInteger) return;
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
        } else if (key->type.kind == Type::Kind::kTagged) {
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

void check(const Node& node, const Type& type, std::string_view unit) {
    unquote_number(node, type, unit);
    if (!has_json_type(node.json(), type)) reject(node, type);
    switch (type.kind) {
        case Type::Kind::kNumber:
        case Type::Kind::kInteger:
        case Type::Kind::kFormula:
            if (!node.is_text()) check_number(node, type);
            break;
        case Type::Kind::kChoice: check_choice(node, type); break;
        case Type::Kind::kList:
        case Type::Kind::kMap:
            if (type.kind == Type::Kind::kMap) drop_nulls(node);
            if (!in_range(static_cast<double>(node.json().size()), type)) reject(node, type);
            for (const Node& item : node.children()) check(item, type.parts[0], unit);
            break;
        case Type::Kind::kObject: check_object(node, type.keys); break;
        case Type::Kind::kTagged: check_tagged(node, type); break;
        case Type::Kind::kEither: {
            const Type& alternative = alternative_for(node.json(), type);
            if (alternative.kind == Type::Kind::kChoice && !likely_slip(node, type).empty())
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
    if (type.kind == Type::Kind::kEither)
        return visit(node, alternative_for(node.json(), type), use);
    use(node, type);
    if (type.kind == Type::Kind::kList || type.kind == Type::Kind::kMap) {
        for (const Node& item : node.children()) visit(item, type.parts[0], use);
    }
    const Json& members = node.json();
    for (const Key& key : type.keys) {
        if (type.kind == Type::Kind::kObject) {
            if (members.contains(key.name)) visit(node[key.name], key.type, use);
        } else if (node[type.tag].exists() && node[type.tag].json() == key.name) {
            visit(node, key.type, use);
        }
    }
}

}  // namespace ejecta::config
