#include "materials/law_keys.hpp"

#include <fmt/core.h>

#include <cmath>

#include "materials/eos_table.hpp"

namespace ejecta {
namespace {

using config::kOptional;
using config::kRequired;
using config::Node;
using config::number;
using Eos = eos::EquationOfState<double>;

void read_ideal_gas(const Node& node, NamedMaterial& material) {
    material.eos = Eos(eos::IdealGas<double>{node["gamma"].number()});
}

void read_stiffened_gas(const Node& node, NamedMaterial& material) {
    const double volume = 1 / node["density"].number();
    const double gamma = node["gamma"].number();
    material.eos =
        Eos(eos::StiffenedGas<double>{volume, gamma, gamma * node["p_infinity"].number() * volume});
}

void read_mie_gruneisen(const Node& node, NamedMaterial& material) {
    material.eos = Eos(eos::MieGruneisen<double>::from(
        {1 / node["density"].number(), 1 + node["gruneisen"].number(), square(node["c0"].number())},
        node["s"].number()));
}

void read_polytropic(const Node& node, NamedMaterial& material) {
    material.eos =
        Eos(eos::Polytropic<double>{std::log(node["K"].number()), node["gamma"].number()});
}

void read_tillotson(const Node& node, NamedMaterial& material) {
    const auto value = [&](const char* key) { return node[key].number(); };
    if (value("E_cv") <= value("E_iv"))
        node["E_cv"].fail("vaporisation cannot end before it begins; give more than E_iv");
    material.eos = Eos(eos::Tillotson<double>::from(
        {value("density"), value("a"), value("b"), value("A"), value("B"), value("E0"),
         value("alpha"), value("beta"), value("E_iv"), value("E_cv")}));
}

void read_jwl(const Node& node, NamedMaterial& material) {
    const auto value = [&](const char* key) { return node[key].number(); };
    const double volume = 1 / value("density");
    const eos::Jwl<double> law{volume,
                               value("A") * volume,
                               value("B") * volume,
                               value("R1"),
                               value("R2"),
                               value("omega"),
                               square(value("detonation_speed"))};
    const double cold = law.a / law.r1 * std::exp(-law.r1) + law.b / law.r2 * std::exp(-law.r2);
    if (value("E0") * volume <= cold) {
        node["E0"].fail(fmt::format(
            "it is below the {:.3g} J/m³ that cold products have; give it for a cubic metre, "
            "not a kilogram",
            cold / volume));
    }
    material.eos = Eos(law);
    material.explosive = {value("E0") * volume, value("detonation_speed")};
}

LawKeys jwl_keys() {
    const config::Type positive = number().above(0);
    return {"jwl",
            "An explosive. Its products have p = A(1 − ω/R₁V)e^(−R₁V) + B(1 − ω/R₂V)e^(−R₂V) + "
            "ωρe, with V = ρ₀/ρ",
            {{"density", positive, kRequired, "kg/m³", "Before it burns."},
             {"A", positive, kRequired, "Pa", "Of the term that rules at high density."},
             {"B", positive, kRequired, "Pa", "Of the term that rules at middle density."},
             {"R1", positive, kRequired, "", "How fast the first fades."},
             {"R2", positive, kRequired, "", "How fast the second does."},
             {"omega", positive.at_most(2), kRequired, "", "γ − 1 of the expanded gas."},
             {"E0", positive, kRequired, "J/m³", "What burning releases."},
             {"detonation_speed", positive, kRequired, "m/s",
              "Of the front that `detonations` start."}},
            read_jwl};
}

std::vector<LawKeys> make_equations_of_state() {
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
        jwl_keys(),
        {"table",
         "p(ρ, e) from a file",
         {{"file", config::file(), kRequired, "",
           "SESAME's ASCII, Stewart's STD or EXT, or the layout of SWIFT and WoMa; or CSV with the "
           "columns density, specific_internal_energy and pressure."},
          usual_density,
          {"condensed", config::boolean(), kOptional, "",
           "Whether it is a solid or liquid. CSV is by default not, and else is unloaded at "
           "`density`; the other layouts show it themselves.",
           "false"},
          {"material", config::integer().at_least(0), kOptional, "",
           "Its number, in a SESAME file that has several."}},
         read_eos_table},
    };
}

}  // namespace

const std::vector<LawKeys>& equations_of_state() {
    static const std::vector<LawKeys> all = make_equations_of_state();
    return all;
}

}  // namespace ejecta
