#include "materials/rock_keys.hpp"

#include <fmt/core.h>

#include <cmath>

#include "materials/cold_curve.hpp"
#include "materials/law_checks.hpp"

namespace ejecta {
namespace {

using config::kOptional;
using config::kRequired;
using config::Node;
using config::number;

bool has_strength_model(const Node& material, const char* model) {
    return material["strength"].exists() && material["strength"]["model"].text() == model;
}

double read_limit(const Node& node) {
    if (node["limit"].number() <= node["cohesion"].number())
        node["limit"].fail("is not above the cohesion; give more, in Pa");
    return node["limit"].number();
}

void read_drucker_prager(const Node& node, NamedMaterial& material) {
    require_solid(node);
    material.laws.set<Strength>(strength::DruckerPrager<double>{
        node["cohesion"].number(), node["friction"].number(), read_limit(node)});
}

void read_rock(const Node& node, NamedMaterial& material) {
    require_solid(node);
    const auto value = [&](const char* key) { return node[key].number(); };
    if (value("softening") > 0) require(node, "melt_temperature", "it in K, with `specific_heat`");
    const double limit = read_limit(node);
    material.laws.set<Strength>(
        strength::Rock<double>{value("cohesion"),
                               value("friction"),
                               value("friction") / (limit - value("cohesion")),
                               {value("damaged_cohesion"), value("damaged_friction"), limit},
                               value("softening")});
}

void read_shear_damage(const Node& node, NamedMaterial& material) {
    require(node, "strength", "a law of plastic flow, such as rock");
    material.laws.set<Damage>(damage::Shear<double>{node["min_strain"].number(),
                                                    node["strain_per_pressure"].number(),
                                                    node["ductile_pressure"].number()});
}

void read_weibull(const Node& node, NamedMaterial& material) {
    require_solid(node);
    Cohesion<double>& cohesion = material.cohesion;
    const double bulk = cohesion.bulk_modulus;
    const double shear = cohesion.shear_modulus;
    const double longitudinal = std::sqrt((bulk + 4 * shear / 3) * material.eos.solid_volume());
    material.flaws = {
        std::log(node["k"].number()),          node["m"].number(),
        node["flaws_per_particle"].number(),   node["crack_speed"].number() * longitudinal,
        9 * bulk * shear / (3 * bulk + shear), static_cast<std::uint32_t>(node["seed"].integer())};
    cohesion.cracks_in_tension = true;
    cohesion.cracks_in_shear =
        !has_strength_model(node.parent(), "rock") && !is_granular(node.parent());

    constexpr double kCubicCentimetre = 1e-6;
    const double stress =
        material.flaws.young_modulus *
        std::exp(-(material.flaws.log_k + std::log(kCubicCentimetre)) / material.flaws.m);
    if (cohesion.spall_strength < stress) {
        warn(node.parent()["spall_strength"],
             fmt::format("it is below the {:.2g} Pa at which the first flaw of a cubic centimetre "
                         "opens, so voids may "
                         "come before cracks; raise it to leave failure to the flaws",
                         stress),
             material);
    }
}

/// The matrix's law at another density.
void give_pores_to_eos(double distension, NamedMaterial& material) {
    const auto earlier = material.table;
    material.eos =
        material.eos.in<double>({.density = distension}, [&](const std::vector<double>& table) {
            material.table = std::make_shared<std::vector<double>>(table);
            return material.table->data();
        });
    material.density /= distension;
}

}  // namespace

std::vector<LawKeys> rock_strengths() {
    const config::Type not_negative = number().at_least(0);
    const config::Type slope = not_negative.at_most(10);
    const config::Key cohesion{"cohesion", not_negative, kRequired, "Pa", "Y₀, at no pressure."};
    const config::Key limit{"limit", number().above(0), kRequired, "Pa", "Yₘ, at high pressure."};
    return {{"drucker_prager",
             "√J₂ is at most min(Y₀ + μp, Yₘ)",
             {cohesion,
              {"friction", slope, kRequired, "",
               "μ. In plane flow, the sine of the angle of friction."},
              limit},
             read_drucker_prager},
            {"rock",
             "√J₂ is at most Y₀ + μp/(1 + μp/(Yₘ − Y₀)) when intact, and falls with the damage to "
             "that of drucker_prager",
             {cohesion,
              {"friction", slope, kRequired, "", "μ, when intact."},
              limit,
              {"damaged_cohesion", not_negative, "0", "Pa", "Y₀ of the rubble."},
              {"damaged_friction", slope, "0.6", "", "μ of the rubble."},
              {"softening", not_negative, "0", "",
               "ξ: heat multiplies the strength by tanh ξ(Tₘ/T − 1). 0 is none."}},
             read_rock}};
}

std::vector<LawKeys> rock_damages() {
    const config::Type positive = number().above(0);
    return {
        {"shear",
         "It fails at a plastic strain of max(ε₀, B(p − p_c))",
         {{"min_strain", positive, "1e-4", "", "ε₀."},
          {"strain_per_pressure", number().at_least(0).at_most(1e-3), "1e-11", "1/Pa", "B."},
          {"ductile_pressure", number(), "3e8", "Pa", "p_c."}},
         read_shear_damage},
        {"weibull",
         "In tension, kεᵐ flaws in each cubic metre are open, and cracks grow from them",
         {{"k", positive, kRequired, "1/m³",
           "Papers often give it per cm³, which is a million times less."},
          {"m", number().at_least(1).at_most(100), kRequired, "", "The exponent."},
          {"crack_speed", positive.at_most(1), "0.4", "",
           "As a share of the speed of longitudinal waves."},
          {"flaws_per_particle", number().at_least(1), "12", "",
           "So many must open for a particle to fail wholly."},
          {"seed", config::integer().at_least(0).at_most(4294967295), "0", "", "Of the flaws."}},
         read_weibull}};
}

bool is_granular(const Node& material) { return has_strength_model(material, "drucker_prager"); }

config::Key porosity_key() {
    const config::Type law =
        config::object({{"distension", number().above(1).at_most(20), kRequired, "",
                         "α₀: the density of the matrix over that of the whole."},
                        {"elastic_strain", number().at_least(-0.5).at_most(0), "0", "",
                         "Of the volume, at which crushing begins. It is negative."},
                        {"transition", number().at_least(1), "1", "",
                         "The distension below which crushing slows."},
                        {"kappa", number().above(0).at_most(1), "0.98", "",
                         "The share of a compression that the pores take."}});
    return {"porosity",
            config::tagged("model", {{"epsilon_alpha", law, kOptional, "",
                                      "α = α₀ exp κ(ε − εₑ), and then a parabola down to 1"}}),
            kOptional, "",
            "Pores that crush for good. `density`, the `eos` and `shear_modulus` are then those of "
            "the matrix."};
}

void read_porosity(const Node& node, NamedMaterial& material) {
    if (material.eos.solid_volume() == 0) node.fail("a gas has no pores; remove it");
    const double transition = node["transition"].number();
    Porosity<double>& law = material.porosity;
    law.distension = node["distension"].number();
    if (transition > law.distension)
        node["transition"].fail("is above the distension; give from 1 to that");
    law.kappa = node["kappa"].number();
    law.elastic_strain = node["elastic_strain"].number();
    law.transition_strain = law.elastic_strain + std::log(transition / law.distension) / law.kappa;
    const double span = 2 * (transition - 1) / (law.kappa * transition);  // so that the slopes meet
    law.crushed_strain = law.transition_strain - span;
    law.curvature = ratio_or_zero(transition - 1, square(span));

    give_pores_to_eos(law.distension, material);
    const double volume = material.eos.solid_volume();
    law.crushed_volume = volume * law.distension * std::exp(law.crushed_strain);
    law.expansion_per_energy =
        gruneisen_ratio(material.eos) / material.eos.at(volume, 0.0).sound_speed_squared;
}

}  // namespace ejecta
