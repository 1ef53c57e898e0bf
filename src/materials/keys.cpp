#include "materials/keys.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "materials/eos_table.hpp"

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
    NamedMaterial (*read)(const Node&);
};

NamedMaterial named(const Node& node, const Law& law) {
    return {node.name(), eos::Material<double>(law),
            node["density"].exists() ? node["density"].number() : 0, nullptr};
}

NamedMaterial read_ideal_gas(const Node& node) {
    return named(node, eos::IdealGas<double>{node["gamma"].number()});
}

NamedMaterial read_stiffened_gas(const Node& node) {
    const double volume = 1 / node["density"].number();
    const double gamma = node["gamma"].number();
    return named(node, eos::StiffenedGas<double>{volume, gamma,
                                                 gamma * node["p_infinity"].number() * volume});
}

NamedMaterial read_mie_gruneisen(const Node& node) {
    return named(node, eos::MieGruneisen<double>{
                           {1 / node["density"].number(), 1 + node["gruneisen"].number(),
                            square(node["c0"].number())},
                           node["s"].number()});
}

NamedMaterial read_polytropic(const Node& node) {
    return named(node,
                 eos::Polytropic<double>{std::log(node["K"].number()), node["gamma"].number()});
}

NamedMaterial read_tillotson(const Node& node) {
    const auto value = [&](const char* key) { return node[key].number(); };
    if (value("E_cv") <= value("E_iv"))
        node["E_cv"].fail("vaporisation cannot end before it begins; give more than E_iv");
    return named(
        node, eos::Tillotson<double>::from({value("density"), value("a"), value("b"), value("A"),
                                            value("B"), value("E0"), value("alpha"), value("beta"),
                                            value("E_iv"), value("E_cv")}));
}

std::vector<LawKind> make_law_kinds() {
    const config::Type positive = number().above(0);
    const config::Type not_negative = number().at_least(0);
    const config::Key gamma{"gamma", number().above(1), kRequired, "", "The adiabatic exponent."};
    const config::Key usual_density{"density", positive, kOptional, "kg/m³",
                                    "The default for regions."};
    const config::Key density{"density", positive, kRequired, "kg/m³", "When unloaded."};
    return {
        {"ideal_gas", "p = (γ − 1)ρe", {gamma, usual_density}, read_ideal_gas},
        {"stiffened_gas",
         "p = (γ − 1)ρe + γp∞(ρ/ρ₀ − 1), with e measured from the unloaded state",
         {density, gamma, {"p_infinity", positive, kRequired, "Pa", "The stiffening pressure."}},
         read_stiffened_gas},
        {"mie_gruneisen",
         "A solid whose shock speed is c₀ + su",
         {density,
          {"c0", positive, kRequired, "m/s", "The bulk sound speed."},
          {"s", not_negative, kRequired, "", "The slope of shock speed against particle speed."},
          {"gruneisen", positive, kRequired, "", "Grüneisen's ratio when unloaded."}},
         read_mie_gruneisen},
        {"polytropic",
         "p = Kρ^γ",
         {{"K", positive, kRequired, "SI", "The constant."}, gamma, usual_density},
         read_polytropic},
        {"tillotson",
         "A metal or rock, from solid to vapour",
         {density,
          {"a", positive, kRequired, "", "Grüneisen's ratio when very hot."},
          {"b", not_negative, kRequired, "", "What it has in addition when cold."},
          {"A", positive, kRequired, "Pa", "The bulk modulus."},
          {"B", not_negative, kRequired, "Pa", "The second-order modulus."},
          {"E0", positive, kRequired, "J/kg", "The energy at which b has halved."},
          {"alpha", positive, kRequired, "", "How fast vapour becomes an ideal gas."},
          {"beta", positive, kRequired, "", "How fast its cohesion fades."},
          {"E_iv", not_negative, kRequired, "J/kg", "Where vaporisation begins."},
          {"E_cv", positive, kRequired, "J/kg", "Where it is complete."}},
         read_tillotson},
        {"table",
         "p(ρ, e) from a file",
         {{"file", config::file(), kRequired, "",
           "CSV with the columns density, specific_internal_energy and pressure."},
          usual_density,
          {"condensed", config::boolean(), "false", "",
           "Whether it is a solid or liquid, unloaded at `density`."}},
         read_eos_table},
    };
}

const std::vector<LawKind>& law_kinds() {
    static const std::vector<LawKind> kinds = make_law_kinds();
    return kinds;
}

}  // namespace

NamedMaterial read_material(const Node& node) {
    node.check_name();
    if (node.is_text()) {
        const eos::TillotsonConstants& metal = built_in_metals().at(node.text());
        return {node.name(), eos::Material<double>(eos::Tillotson<double>::from(metal)),
                metal.density, nullptr};
    }
    return std::find_if(law_kinds().begin(), law_kinds().end(),
                        [&](const LawKind& kind) { return kind.name == node["eos"].text(); })
        ->read(node);
}

config::Type material_type() {
    std::vector<std::string> built_in;
    for (const auto& metal : built_in_metals()) built_in.push_back(metal.first);
    std::vector<config::Key> laws;
    for (const LawKind& kind : law_kinds()) {
        laws.push_back({kind.name, config::object(kind.keys), kOptional, "", kind.summary});
    }
    return config::either(
        {config::choice(built_in).alias("aluminum", "aluminium"), config::tagged("eos", laws)});
}

config::Key materials_key() {
    // A particle keeps its material in one byte.
    return {"materials", config::map(material_type()).at_least(1).at_most(255), kRequired, "",
            "Your own names for the materials."};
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

}  // namespace ejecta
