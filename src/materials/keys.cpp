#include "materials/keys.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "config/document.hpp"

namespace ejecta {
namespace {

using config::Node;

/// `more` are keys that every one of the laws has beside its own.
config::Type choice_of_law(const char* tag, const std::vector<LawKeys>& laws,
                           const std::vector<config::Key>& more = {}) {
    std::vector<config::Key> cases;
    for (const LawKeys& law : laws) {
        std::vector<config::Key> keys = law.keys;
        keys.insert(keys.end(), more.begin(), more.end());
        cases.push_back({law.name, config::object(keys), config::kOptional, "", law.summary});
    }
    return config::tagged(tag, cases);
}

config::Type definition_type(const std::vector<LawFamily>& families) {
    std::vector<config::Key> optional = solid_keys();
    for (const LawFamily& family : families) {
        optional.push_back(
            {family.name, choice_of_law("model", family.laws), config::kOptional, "", family.help});
    }
    config::Type type =
        choice_of_law("eos", equations_of_state(), optional).alias("aluminum", "aluminium");
    for (const auto& [name, text] : material_library()) type.originals.emplace_back(name, text);
    return type;
}

void read_law(const Node& node, const char* tag, const std::vector<LawKeys>& laws,
              NamedMaterial& material) {
    std::find_if(laws.begin(), laws.end(), [&](const LawKeys& law) {
        return law.name == node[tag].text();
    })->read(node, material);
}

void read_definition(const Node& node, const std::vector<LawFamily>& families,
                     NamedMaterial& material) {
    if (node["density"].exists()) material.density = node["density"].number();
    read_law(node, "eos", equations_of_state(), material);
    read_solid_keys(node, material);
    for (const LawFamily& family : families) {
        if (node[family.name].exists()) read_law(node[family.name], "model", family.laws, material);
    }
}

}  // namespace

const NamedValues<std::string_view>& material_library() {
    static const NamedValues<std::string_view> files{
#include "materials.inc"
    };
    return files;
}

NamedMaterial read_material(const Node& node, const std::vector<LawFamily>& families) {
    node.check_name();
    NamedMaterial material;
    material.name = node.name();
    if (node.is_text()) {
        const config::Document file(material_library().get(node.text()),
                                    "the library's " + node.text());
        config::check(file.root(), definition_type(families));
        read_definition(file.root(), families, material);
    } else {
        read_definition(node, families, material);
    }
    return material;
}

config::Type material_type(const std::vector<LawFamily>& families) {
    const config::Type definition = definition_type(families);
    return config::either({definition.original_names(), definition});
}

config::Key materials_key() {
    // A particle keeps its material in one byte.
    return {"materials", config::map(material_type()).at_least(1).at_most(255), config::kRequired,
            "", "Your own names for the materials."};
}

int material_number(const Node& name, const std::vector<NamedMaterial>& materials) {
    std::vector<std::string> names;
    for (const NamedMaterial& material : materials) {
        if (material.name == name.text()) return static_cast<int>(names.size());
        names.push_back(material.name);
    }
    name.fail(name.quoted() + " is not in materials; " + config::suggest(name.text(), names));
}

std::vector<NamedMaterial> read_materials(const Node& materials) {
    const std::vector<Node> nodes = materials.children();
    std::vector<NamedMaterial> result;
    result.reserve(nodes.size());
    for (const Node& node : nodes) result.push_back(read_material(node));
    return result;
}

NamedMaterial read_fluid(const Node& node, const std::string& user) {
    NamedMaterial material = read_material(node);
    if (is_porous(material))
        node.fail(
            fmt::format(R"({} has no pores; use the model "pic" with the scheme "apic")", user));
    if (material.cohesion.is_present()) {
        node.fail(fmt::format(
            R"({} has no strength or tension, which this material has; use the model "pic" with the scheme "apic", or a fluid such as "aluminium")",
            user));
    }
    return material;
}

std::vector<NamedMaterial> read_fluids(const Node& materials, const std::string& user) {
    std::vector<NamedMaterial> result;
    for (const Node& node : materials.children()) result.push_back(read_fluid(node, user));
    return result;
}

}  // namespace ejecta
