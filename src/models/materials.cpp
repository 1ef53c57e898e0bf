#include "models/materials.hpp"

#include <algorithm>
#include <map>

namespace ejecta {
namespace {

using config::kOptional;
using config::kRequired;
using config::Node;
using config::number;
using Law = eos::Material<double>::Law;

/// As published in the material library of LLNL's Spheral.
const std::map<std::string, eos::TillotsonConstants>& built_in_metals() {
    static const std::map<std::string, eos::TillotsonConstants> metals{
        {"aluminium", {2700, 0.5, 1.63, 75.2e9, 65e9, 5.0e6, 5, 5, 2.70e6, 14.1e6}},
        {"iron", {7860, 0.5, 1.5, 128e9, 105e9, 9.5e6, 5, 5, 1.42e6, 8.45e6}}};
    return metals;
}

struct LawKind {
    std::string name;
    std::string summary;
    std::vector<config::Key> keys;
    Law (*read)(const Node&);
};

Law read_ideal_gas(const Node& node) { return eos::IdealGas<double>{node["gamma"].number()}; }

const std::vector<LawKind>& law_kinds() {
    const config::Key density{"density", number().above(0), kOptional, "kg/m³",
                              "The default for regions."};
    static const std::vector<LawKind> kinds{
        {"ideal_gas",
         "p = (γ − 1)ρe",
         {{"gamma", number().above(1), kRequired, "", "The ratio of specific heats."}, density},
         read_ideal_gas},
    };
    return kinds;
}

/// The name becomes a group in the snapshots, and openPMD allows no other characters.
void check_name(const Node& node) {
    const auto allowed = [](unsigned char c) {
        return c < 128 && (std::isalnum(c) != 0 || c == '_');
    };
    if (node.name().empty() || !std::all_of(node.name().begin(), node.name().end(), allowed)) {
        node.fail("a material's name may hold only letters, digits and underscores; rename it");
    }
}

NamedMaterial read_material(const Node& node) {
    check_name(node);
    if (node.is_text()) {
        const eos::TillotsonConstants& metal = built_in_metals().at(node.text());
        return {node.name(), eos::Material<double>(eos::Tillotson<double>::from(metal)),
                metal.density};
    }
    const auto kind = std::find_if(law_kinds().begin(), law_kinds().end(),
                                   [&](const LawKind& k) { return k.name == node["eos"].text(); });
    return {node.name(), eos::Material<double>(kind->read(node)),
            node["density"].exists() ? node["density"].number() : 0};
}

}  // namespace

config::Key materials_key() {
    std::vector<std::string> built_in;
    for (const auto& metal : built_in_metals()) built_in.push_back(metal.first);
    std::vector<config::Key> laws;
    for (const LawKind& kind : law_kinds()) {
        laws.push_back({kind.name, config::object(kind.keys), kOptional, "", kind.summary});
    }
    return {"materials",
            config::map(config::either({config::choice(built_in), config::tagged("eos", laws)})),
            kRequired, "", "Your own names for the materials."};
}

std::vector<NamedMaterial> read_materials(const Node& materials) {
    constexpr std::size_t kMost = 255;  // a particle keeps its material in one byte
    const std::vector<Node> nodes = materials.children();
    if (nodes.empty() || nodes.size() > kMost) materials.fail("give from 1 to 255 materials");
    std::vector<NamedMaterial> result;
    result.reserve(nodes.size());
    for (const Node& node : nodes) result.push_back(read_material(node));
    return result;
}

}  // namespace ejecta
