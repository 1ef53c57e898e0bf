#include "materials/solid_keys.hpp"

#include <fmt/core.h>

#include <cmath>

#include "materials/cold_curve.hpp"
#include "materials/law_checks.hpp"
#include "materials/rock_keys.hpp"

namespace ejecta {
namespace {

using config::kOptional;
using config::kRequired;
using config::Node;
using config::number;

/// A stress in MPa or GPa is a million times too small, or more. No solid is that weak.
double read_stress(const Node& node, double modulus, NamedMaterial& material) {
    constexpr double kLeastShare = 1e-5;
    const double stress = node.number();
    if (stress > 0 && stress < kLeastShare * modulus) {
        warn(node,
             fmt::format("{:g} Pa is next to nothing beside a modulus of {:.3g} Pa; if it is in "
                         "MPa or GPa, give it in Pa",
                         stress, modulus),
             material);
    }
    return stress;
}

double read_yield(const Node& node, NamedMaterial& material) {
    const double modulus = material.cohesion.shear_modulus;
    if (node.number() > modulus) {
        warn(node,
             fmt::format("{:g} Pa is above the shear modulus, {:g} Pa, so it will never yield; "
                         "check that both are in Pa, or leave `strength` out for an elastic solid",
                         node.number(), modulus),
             material);
    }
    return read_stress(node, modulus, material);
}

void require_homologous_temperature(const Node& law) {
    require(law, "melt_temperature", "it in K, with `specific_heat`");
    if (const Node melt = law.parent()["melt_temperature"]; melt.number() <= kRoomTemperature) {
        melt.fail(
            fmt::format("{:g} K is not above the {} K at which Johnson and Cook's laws begin; give "
                        "it in kelvin",
                        melt.number(), kRoomTemperature));
    }
}

void read_von_mises(const Node& node, NamedMaterial& material) {
    require_solid(node);
    material.laws.set<Strength>(strength::VonMises<double>{read_yield(node["yield"], material)});
}

void read_johnson_cook(const Node& node, NamedMaterial& material) {
    require_solid(node);
    require_homologous_temperature(node);
    material.laws.set<Strength>(strength::JohnsonCook<double>{
        read_yield(node["A"], material), read_yield(node["B"], material), node["n"].number(),
        node["C"].number(), node["m"].number(), 1 / node["reference_rate"].number()});
}

void read_steinberg_guinan(const Node& node, NamedMaterial& material) {
    require_solid(node);
    if (node["B"].number() > 0) require(node, "specific_heat", "it in J/kg/K");
    const double first = read_yield(node["Y0"], material);
    if (node["Ymax"].number() < first) node["Ymax"].fail("is below Y0; give at least that, in Pa");
    constexpr double kMostSlope = 100;  // of the modulus against pressure; metals have 1 or 2
    const double per_pressure = node["A"].number();
    if (per_pressure * material.cohesion.shear_modulus > kMostSlope) {
        node["A"].fail(fmt::format(
            "{:g} would stiffen it beyond any solid; give it in 1/Pa, as 65.2e-12 for 65.2 per TPa",
            per_pressure));
    }
    material.cohesion.most_stiffening = per_pressure;
    material.laws.set<Strength>(strength::SteinbergGuinan<double>{
        first, read_yield(node["Ymax"], material), node["beta"].number(), node["n"].number(),
        per_pressure, node["B"].number()});
}

void read_johnson_cook_damage(const Node& node, NamedMaterial& material) {
    require(node, "strength", "a law of plastic flow");
    const auto value = [&](const char* key) { return node[key].number(); };
    if (value("D5") != 0) require_homologous_temperature(node);
    if (value("D3") > 0)
        warn(node["D3"],
             "is positive, so tension would put failure off; here tension is positive, and D3 is "
             "usually negative",
             material);
    material.laws.set<Damage>(
        damage::JohnsonCook<double>{value("D1"), value("D2"), value("D3"), value("D4"), value("D5"),
                                    value("min_strain"), 1 / value("reference_rate")});
}

void read_cohesion(const Node& node, NamedMaterial& material) {
    const Node shear = node["shear_modulus"];
    const Node spall = node["spall_strength"];
    if (!shear.exists() && !(spall.exists() && spall.number() > 0) && !is_porous(material)) return;
    const double volume = material.eos.solid_volume();
    if (volume == 0) {
        (shear.exists() ? shear : spall)
            .fail(
                "a gas cannot have it; remove it, or give an `eos` of condensed matter, such as "
                "mie_gruneisen");
    }
    if (!shear.exists() || is_granular(node)) spall.defaults_to(0.0);
    if (!spall.exists())
        spall.fail(
            "is missing; give the greatest tension that this solid bears, in Pa, or 0 for none");

    Cohesion<double>& cohesion = material.cohesion;
    const double sound_squared = material.eos.at(volume, 0.0).sound_speed_squared;
    cohesion.bulk_modulus = sound_squared / volume;
    cohesion.most_firm_volume = volume / Cohesion<double>::kLeastFirmDensity;
    cohesion.spall_strength =
        is_granular(node) ? spall.number() : read_stress(spall, cohesion.bulk_modulus, material);
    if (!shear.exists()) return;
    const double bulk = cohesion.bulk_modulus;
    const double modulus = cohesion.shear_modulus =
        read_stress(shear, bulk, material) / material.porosity.distension;
    const double poisson = (3 * bulk - 2 * modulus) / (2 * (3 * bulk + modulus));
    if (poisson < 0) {
        warn(shear,
             fmt::format("with the bulk modulus of the `eos`, {:.3g} Pa, it gives a negative "
                         "Poisson ratio, {:.2g}; check both, or give at most {:.3g}",
                         bulk, poisson, 1.5 * bulk),
             material);
    }
    constexpr double kLeastSound = 20;
    constexpr double kLeastDensity = 100;  // below it, the units are taken for the user's own
    if (sound_squared < square(kLeastSound) && 1 / volume > kLeastDensity) {
        warn(node["eos"],
             fmt::format("its constants give a sound speed of {:.2g} m/s; if they are in MPa or "
                         "km/s, give them in Pa and m/s",
                         std::sqrt(sound_squared)),
             material);
    }
}

void read_thermal(const Node& node, NamedMaterial& material) {
    const Node melt = node["melt_temperature"];
    if (melt.exists()) {
        require(melt, "specific_heat", "it in J/kg/K");
        if (material.eos.solid_volume() == 0) melt.fail("a gas cannot melt; remove it");
    }
    if (node["specific_heat"].exists())
        material.thermal = thermal_of(material.eos, node["specific_heat"].number(),
                                      melt.exists() ? melt.number() : 0);
    if (const Node simon = node["melt_curve"]; simon.exists()) {
        require(simon, "melt_temperature", "it in K");
        melt_as_simon_has_it(material, simon["pressure"].number(), simon["exponent"].number());
    }
    if (const Node usual = node["temperature"]; usual.exists()) {
        require(usual, "specific_heat", "it in J/kg/K");
        material.usual_temperature = usual.number();
    }
}

std::vector<LawFamily> make_families() {
    const config::Type positive = number().above(0);
    const config::Type not_negative = number().at_least(0);
    const config::Key reference_rate{
        "reference_rate", positive, "1", "1/s",
        "The rate of strain at which, and below which, rate has no effect."};
    return {
        {"strength",
         "How a solid yields. Without it, it is elastic.",
         {{"von_mises",
           "A constant yield stress Y",
           {{"yield", not_negative, kRequired, "Pa", "Y, in simple tension."}},
           read_von_mises},
          {"johnson_cook",
           "Y = (A + Bεⁿ)(1 + C ln rate)(1 − T*ᵐ)",
           {{"A", not_negative, kRequired, "Pa", "The first yield stress."},
            {"B", not_negative, kRequired, "Pa", "The hardening at a plastic strain of 1."},
            {"n", positive.at_most(2), kRequired, "", "The exponent of hardening."},
            {"C", not_negative.at_most(1), kRequired, "", "The sensitivity to the rate of strain."},
            {"m", positive, kRequired, "", "The exponent of softening."},
            reference_rate},
           read_johnson_cook},
          {"steinberg_guinan",
           "Y = min(Y₀(1 + βε)ⁿ, Ymax) G/G₀, with G/G₀ = 1 + Ap(ρ₀/ρ)^⅓ − B(T − 300 K)",
           {{"Y0", positive, kRequired, "Pa", "The first yield stress."},
            {"Ymax", positive, kRequired, "Pa", "Where hardening ends."},
            {"beta", not_negative, kRequired, "", "The rate of hardening."},
            {"n", not_negative.at_most(2), kRequired, "", "The exponent of hardening."},
            {"A", not_negative, kRequired, "1/Pa", "The stiffening by pressure."},
            {"B", not_negative.at_most(0.01), kRequired, "1/K", "The softening by heat."}},
           read_steinberg_guinan}}},
        {"damage",
         "How strain makes a solid fail. Without it, only spall and melting do.",
         {{"johnson_cook",
           "It fails at a plastic strain of (D₁ + D₂ exp D₃σ*)(1 + D₄ ln rate)(1 + D₅T*)",
           {{"D1", number(), kRequired, "", "The part that does not depend on the stress."},
            {"D2", not_negative, kRequired, "", "The part that does."},
            {"D3", number(), kRequired, "",
             "Multiplies the triaxiality σ*, which is positive in tension."},
            {"D4", number(), kRequired, "", "The sensitivity to the rate of strain."},
            {"D5", number(), kRequired, "", "The sensitivity to heat."},
            {"min_strain", positive, "0.05", "",
             "The least strain at failure, since some fits fall below zero."},
            reference_rate},
           read_johnson_cook_damage}}}};
}

}  // namespace

std::vector<config::Key> solid_keys() {
    const config::Type positive = number().above(0);
    return {{"shear_modulus", positive, kOptional, "Pa", "Makes it a solid."},
            {"spall_strength", number().at_least(0), kOptional, "Pa",
             "The greatest tension, as a positive pressure. A solid needs it; a fluid or a "
             "`drucker_prager` sand has none by default."},
            {"specific_heat", positive, kOptional, "J/kg/K",
             "At constant volume. Gives it a temperature, which is 293 K unless a region says "
             "otherwise."},
            {"melt_temperature", positive, kOptional, "K",
             "When unloaded. A melt bears neither shear nor tension."},
            {"melt_curve",
             config::object({{"pressure", positive, kRequired, "Pa", "a."},
                             {"exponent", positive, kRequired, "", "c."}}),
             kOptional, "",
             "Simon's: the melting point rises as (1 + p/a)^(1/c). By default it follows "
             "Lindemann's law."},
            {"temperature", positive, kOptional, "K", "The default for regions, in place of 293."},
            porosity_key()};
}

void read_solid_keys(const Node& node, NamedMaterial& material) {
    if (node["porosity"].exists()) read_porosity(node["porosity"], material);
    read_cohesion(node, material);
    read_thermal(node, material);
}

const std::vector<LawFamily>& law_families() {
    static const std::vector<LawFamily> all = [] {
        std::vector<LawFamily> families = make_families();
        for (const LawKeys& law : rock_strengths()) families[0].laws.push_back(law);
        for (const LawKeys& law : rock_damages()) families[1].laws.push_back(law);
        return families;
    }();
    return all;
}

}  // namespace ejecta
