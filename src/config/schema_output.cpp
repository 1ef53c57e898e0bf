#include "config/schema_output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <nlohmann/json.hpp>

namespace ejecta::config {
namespace {

using Kind = Type::Kind;

bool has_default(const Key& key) { return key.fallback != kRequired && key.fallback != kOptional; }

Json schema_of(const Type& type);

Json bounded(Json schema, const Type& type, const char* least, const char* most) {
    const auto plain = [](double bound) {
        const bool is_whole = bound == std::floor(bound) && std::abs(bound) < 0x1p62;
        return is_whole ? Json(std::llround(bound)) : Json(bound);
    };
    if (std::isfinite(type.least))
        schema[type.excludes_least ? "exclusiveMinimum" : least] = plain(type.least);
    if (std::isfinite(type.most)) schema[most] = plain(type.most);
    return schema;
}

/// A number, or a number and its unit in a string.
void allow_units(Json& schema) {
    if (schema.contains("items")) allow_units(schema["items"]);
    if (schema.value("type", Json()) != "number") return;
    schema["type"] = Json::array({"number", "string"});
    schema["pattern"] = "^\\s*[-+−]?\\.?[0-9]";
}

Json object_schema(const std::vector<Key>& keys) {
    Json schema{
        {"type", "object"}, {"properties", Json::object()}, {"additionalProperties", false}};
    for (const Key& key : keys) {
        Json own = schema_of(key.type);
        if (!key.unit.empty()) allow_units(own);
        own["description"] =
            key.unit.empty() ? key.help : fmt::format("{} [{}]", key.help, key.unit);
        if (has_default(key)) own["default"] = Json::parse(key.fallback);
        if (!key.earlier.empty()) own["earlier"] = Json::parse(key.earlier);
        if (key.type.is_changeable) own["changeable"] = true;
        schema["properties"][key.name] = own;
        if (key.fallback == kRequired) schema["required"].push_back(key.name);
    }
    return schema;
}

/// As conditions, not alternatives, so that an editor complains of the chosen case alone.
Json tagged_schema(const Type& type) {
    Json schema{{"type", "object"}, {"required", Json::array({type.tag})}};
    for (const Key& option : type.keys) {
        schema["properties"][type.tag]["enum"].push_back(option.name);
        Json then = object_schema(option.type.keys);
        then["properties"][type.tag]["description"] = option.help;
        Json condition{{"required", Json::array({type.tag})}};
        condition["properties"][type.tag]["const"] = option.name;
        if (!type.originals.empty()) condition["not"]["required"] = Json::array({kLike});
        schema["allOf"].push_back({{"if", condition}, {"then", then}});
    }
    if (type.originals.empty()) return schema;
    schema.erase("required");
    for (const char* key : {type.tag.c_str(), kLike})
        schema["anyOf"].push_back({{"required", Json::array({key})}});
    schema["properties"][kLike] = schema_of(type.original_names());
    return schema;
}

Json schema_of(const Type& type) {
    Json schema;
    switch (type.kind) {
        case Kind::kNumber: return bounded({{"type", "number"}}, type, "minimum", "maximum");
        case Kind::kInteger: return bounded({{"type", "integer"}}, type, "minimum", "maximum");
        case Kind::kFormula:
            return bounded({{"type", Json::array({"number", "string"})}}, type, "minimum",
                           "maximum");
        case Kind::kBoolean: return {{"type", "boolean"}};
        case Kind::kText: return {{"type", "string"}};
        case Kind::kList:
            return bounded({{"type", "array"}, {"items", schema_of(type.parts[0])}}, type,
                           "minItems", "maxItems");
        case Kind::kMap:
            return bounded({{"type", "object"}, {"additionalProperties", schema_of(type.parts[0])}},
                           type, "minProperties", "maxProperties");
        case Kind::kObject: return object_schema(type.keys);
        case Kind::kTagged: return tagged_schema(type);
        case Kind::kChoice:
            schema["enum"] = type.choices;
            for (const auto& alias : type.aliases) schema["enum"].push_back(alias.first);
            return schema;
        default:
            for (const Type& part : type.parts) schema["anyOf"].push_back(schema_of(part));
            return schema;
    }
}

bool has_keys(const Type& type) {
    return !type.keys.empty() || std::any_of(type.parts.begin(), type.parts.end(), has_keys);
}

/// What has keys of its own is described by the rows that follow.
std::string values_of(const Type& type) {
    if (!has_keys(type)) return type.describe();
    if (type.kind == Kind::kList) return "a list of objects";
    if (type.kind == Kind::kEither ||
        (type.kind == Kind::kMap && type.parts[0].kind == Kind::kEither))
        return type.describe();
    return "an object";
}

class Page {
public:
    void add_model(const Key& model) {
        text_ += fmt::format("\n## `\"model\": \"{}\"`\n\n{}\n", model.name, model.help);
        add_table("", model.type.keys);
        while (!tagged_.empty()) {
            for (const auto& [path, type] : std::exchange(tagged_, {}))
                add_tagged(model, path, type);
        }
    }

    [[nodiscard]] const std::string& text() const { return text_; }

private:
    void add_tagged(const Key& model, const std::string& path, const Type& type) {
        const std::string key = path + type.tag;
        const auto [first, is_new] = described_.emplace(
            schema_of(type).dump(), fmt::format("`{}` of `{}`", key, model.name));
        if (!is_new) {
            text_ += fmt::format("\n`{}` is as {}.\n", key, first->second);
            return;
        }
        // The options of a type with originals have many keys in common.
        const auto is_common = [&](const Key& own) {
            return !type.originals.empty() &&
                   std::all_of(type.keys.begin(), type.keys.end(), [&](const Key& option) {
                       return std::any_of(
                           option.type.keys.begin(), option.type.keys.end(), [&](const Key& other) {
                               return other.name == own.name && other.help == own.help;
                           });
                   });
        };
        for (const Key& option : type.keys) {
            text_ += fmt::format("\n### `{}`: `{}`\n\n{}\n", key, option.name, option.help);
            std::vector<Key> own = option.type.keys;
            std::erase_if(own, is_common);
            if (!own.empty()) add_table("", own);
        }
        if (type.originals.empty()) return;
        text_ += fmt::format("\n### `{}`: any\n", key);
        add_table("",
                  {{kLike, type.original_names(), kOptional, "",
                    "Starts from that one's keys. The others change them, and `null` drops one."}});
        for (const Key& own : type.keys[0].type.keys) {
            if (is_common(own)) add_rows("", {own});
        }
    }

    void add_table(const std::string& prefix, const std::vector<Key>& keys) {
        text_ += "\n| Key | Values | Unit | Default | Meaning |\n|---|---|---|---|---|\n";
        add_rows(prefix, keys);
    }

    void add_rows(const std::string& prefix, const std::vector<Key>& keys) {
        for (const Key& key : keys) {
            const std::string fallback = !has_default(key)      ? key.fallback
                                         : key.fallback == "{}" ? ""
                                                                : "`" + key.fallback + "`";
            const std::string earlier =
                key.earlier.empty() ? "" : " Older runs resume with `" + key.earlier + "`.";
            text_ += fmt::format("| `{}{}` | {} | {} | {} | {}{}{} |\n", prefix, key.name,
                                 values_of(key.type), key.unit, fallback, key.help, earlier,
                                 key.type.is_changeable ? " †" : "");
            add_inner_rows(prefix + key.name + ".", key.type);
        }
    }

    void add_inner_rows(const std::string& prefix, const Type& type) {
        if (type.kind == Kind::kObject) add_rows(prefix, type.keys);
        if (type.kind == Kind::kTagged) tagged_.emplace_back(prefix, type);
        const char* step = type.kind == Kind::kList ? "N." : type.kind == Kind::kMap ? "NAME." : "";
        for (const Type& part : type.parts) add_inner_rows(prefix + step, part);
    }

    std::string text_ =
        "# Keys\n\n<!-- Made by `ejecta schema --markdown`: change the keys' declarations, not "
        "this. -->\n\n"
        "[Configuration](configuration.md) says how they fit together. N is a place in a list, "
        "from 0, and\n"
        "NAME is your own. A key marked †, and all that it holds, may change when a run is "
        "resumed.\n";
    std::vector<std::pair<std::string, Type>> tagged_;
    std::map<std::string, std::string> described_;  ///< where each tagged type first stood
};

}  // namespace

std::string json_schema(const Type& root) {
    Json schema{{"$schema", "http://json-schema.org/draft-07/schema#"},
                {"title", "A configuration of ejecta"},
                {"allowComments", true},
                {"allowTrailingCommas", true}};
    schema.update(schema_of(root));
    return schema.dump(2) + "\n";
}

std::string reference_page(const Type& root) {
    Page page;
    for (const Key& model : root.keys) page.add_model(model);
    return page.text();
}

}  // namespace ejecta::config
