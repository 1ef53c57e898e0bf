#include "config/earlier_values.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "io/text.hpp"

namespace ejecta::config {
namespace {

/// Such an object may be left out, and its members then take their defaults.
bool groups_earlier_keys(const Key& key) {
    return key.fallback == "{}" &&
           std::any_of(key.type.keys.begin(), key.type.keys.end(), [](const Key& member) {
               return !member.earlier.empty() || groups_earlier_keys(member);
           });
}

/// The object in `root` at the same path as `node`, or null. `root` has not been checked.
Json* object_in(Json& root, const Node& node) {
    std::string path = node.path();
    if (path.find('~') != std::string::npos)
        return nullptr;  // no key has one, and a pointer escapes by it
    std::replace(path.begin(), path.end(), '.', '/');
    const Json::json_pointer pointer(path.empty() ? "" : "/" + path);
    return root.contains(pointer) && root[pointer].is_object() ? &root[pointer] : nullptr;
}

}  // namespace

void fill_earlier_values(const Node& stored, const Type& type) {
    visit(stored, type, [](const Node& node, const Type& own) {
        if (own.kind != Type::Kind::kObject) return;
        for (const Key& key : own.keys) {
            if (!key.earlier.empty()) node[key.name].defaults_to(key.earlier);
            if (groups_earlier_keys(key)) node[key.name].defaults_to("{}");
        }
    });
}

void keep_stored_values(const Node& given, const Node& stored, const Type& type) {
    std::set<std::string> of_another_kind;
    visit(stored, type, [&](const Node& node, const Type& own) {
        Json* twin = own.keys.empty() ? nullptr : object_in(given.json(), node);
        if (twin == nullptr || of_another_kind.contains(node.path())) return;
        if (own.kind == Type::Kind::kTagged) {
            const Json tag = twin->value(own.tag, Json());
            if (!tag.is_string() ||
                node.json().value(own.tag, Json()) != io::folded(tag.get<std::string>()))
                of_another_kind.insert(node.path());
            return;
        }
        for (const Key& key : own.keys) {
            if (!twin->value(key.name, Json()).is_null()) continue;
            if (groups_earlier_keys(key)) (*twin)[key.name] = Json::object();
            if (!key.earlier.empty()) (*twin)[key.name] = node[key.name].json();
        }
    });
}

}  // namespace ejecta::config
