#include "run/changes.hpp"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>

#include "config/document.hpp"
#include "config/earlier_values.hpp"
#include "ejecta/error.hpp"
#include "run/registry.hpp"

namespace ejecta::run {
namespace {

using config::Node;
using config::Type;

void reduce_to_physics(const Node& root) {
    std::vector<Node> changeable;
    config::visit(root, configuration_type(), [&](const Node& node, const Type& type) {
        if (type.is_changeable) changeable.push_back(node);
    });
    // From the last, so that what is inside another goes before it.
    for (; !changeable.empty(); changeable.pop_back()) changeable.back().remove();
}

/// By the path of each map. It counts, since it numbers the materials and the probes' columns.
std::map<std::string, std::string> orders_of_names(const Node& root) {
    std::map<std::string, std::string> orders;
    config::visit(root, configuration_type(), [&](const Node& node, const Type& type) {
        if (type.kind != Type::Kind::kMap) return;
        for (const Node& member : node.children()) orders[node.path()] += member.name() + " ";
    });
    return orders;
}

bool resolve_alike(const Configuration& one, const Configuration& other) {
    try {
        const config::Document first(one.resolved().json(), one.source());
        return first.first_difference(config::Document(other.resolved().json(), other.source()))
            .empty();
    } catch (const InputError&) {
        return false;  // whoever resolves it next will say why
    }
}

}  // namespace

NamedValues<std::filesystem::path> input_files(const Configuration& resolved) {
    const config::Document document(resolved.json(), resolved.source());
    NamedValues<std::filesystem::path> files;
    config::visit(document.root(), configuration_type(), [&](const Node& node, const Type& type) {
        if (type.is_file) files.push_back({node.path(), node.text()});
    });
    return files;
}

Configuration with_earlier_values(const Configuration& stored) {
    const config::Document document(stored.json(), stored.source());
    config::fill_earlier_values(document.root(), configuration_type());
    return Configuration::from_text(document.text(), stored.source());
}

Configuration continuing(const Configuration& given, const Configuration& stored) {
    const config::Document ours(given.json(), given.source());
    const config::Document theirs(with_earlier_values(stored).json(), stored.source());
    config::keep_stored_values(ours.root(), theirs.root(), configuration_type());
    Configuration kept = Configuration::from_text(ours.text(), given.source());
    // Where the defaults would do as well, the order of the keys stays that of an unbroken run.
    return resolve_alike(given, kept) ? given : kept;
}

std::vector<std::string> adjusted_keys(const Configuration& earlier,
                                       const Configuration& resolved) {
    const auto values_in = [](const Configuration& configuration) {
        const config::Document document(configuration.json(), configuration.source());
        std::map<std::string, config::Json> values;
        config::visit(document.root(), configuration_type(),
                      [&](const Node& node, const Type& type) {
                          if (type.is_adjustable) values[node.path()] = node.json();
                      });
        return values;
    };
    const auto before = values_in(earlier);
    std::vector<std::string> keys;
    for (const auto& [key, value] : values_in(resolved)) {
        if (before.contains(key) && before.at(key) != value) keys.push_back(key);
    }
    return keys;
}

void refuse_change(const std::string& what, const std::string& earlier_source) {
    throw InputError(
        fmt::format("--resume: {} differs from that in {}, and the physics may not "
                    "change; change it back, or start afresh with --overwrite or another --out",
                    what, earlier_source));
}

bool check_same_physics(const Configuration& earlier, const Configuration& resolved) {
    Configuration moved = with_earlier_values(earlier);
    const NamedValues<std::filesystem::path> files = input_files(resolved);
    for (const auto& old : input_files(earlier)) {
        const auto same_key = [&](const auto& file) { return file.name == old.name; };
        const auto now = std::find_if(files.begin(), files.end(), same_key);
        if (now == files.end()) refuse_change(old.name, earlier.source());
        moved.set(old.name, config::Json(now->value.string()).dump());
    }
    // Resolving gives an older version's configuration the defaults of newer keys of output.
    const config::Document before(moved.resolved().json(), earlier.source());
    const config::Document after(resolved.json(), resolved.source());
    const bool differs = !before.first_difference(after).empty();
    reduce_to_physics(before.root());
    reduce_to_physics(after.root());
    if (const std::string key = before.first_difference(after); !key.empty())
        refuse_change(key, earlier.source());
    auto earlier_orders = orders_of_names(before.root());
    for (const auto& [key, order] : orders_of_names(after.root())) {
        if (earlier_orders[key] != order) refuse_change("the order of " + key, earlier.source());
    }
    return differs;
}

}  // namespace ejecta::run
