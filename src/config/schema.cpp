#include "config/schema.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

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

}  // namespace

std::vector<std::string> names_of(const std::vector<Key>& keys) {
    std::vector<std::string> names(keys.size());
    std::transform(keys.begin(), keys.end(), names.begin(), [](const Key& k) { return k.name; });
    return names;
}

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

}  // namespace ejecta::config
