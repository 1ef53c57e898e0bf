#include "materials/initial_state.hpp"

#include <fmt/core.h>

namespace ejecta {

InitialState::InitialState(const config::Node& node, const NamedMaterial& material,
                           const std::vector<std::string>& variables)
    : material_(material) {
    if (material.density == 0 && !node["density"].exists())
        node["density"].fail("is missing, and the material has none of its own; give one");
    density_ = Formula(node["density"].defaults_to(material.density), variables);
    const auto heat =
        at_most_one(node, {"pressure", "specific_internal_energy", "energy", "temperature"});
    if (!heat || heat->name() == "energy") return;
    heat_kind_ = heat->name() == "pressure"      ? Heat::kPressure
                 : heat->name() == "temperature" ? Heat::kTemperature
                                                 : Heat::kEnergy;
    heat_ = Formula(*heat, variables);
}

InitialState::State InitialState::at(const expression::Point& place) const {
    const double density = density_.positive(place);
    const double heat = heat_(place);
    const double least = material_.eos.least_energy();
    if (const double bound = heat_kind_ == Heat::kEnergy ? least : 0; heat < bound)
        heat_.refuse(heat, place, fmt::format("make it at least {}", bound));
    if (heat_kind_ == Heat::kTemperature)
        return {density, material_.energy_at_temperature(1 / density, heat)};
    const double energy = heat_kind_ == Heat::kEnergy ? heat
                          : heat_kind_ == Heat::kPressure
                              ? material_.eos.energy_at(1 / density, heat)
                              : material_.usual_energy(1 / density);
    if (!(energy >= least)) {
        heat_.refuse(heat, place,
                     fmt::format("the material cannot have that at a density of {:.6g}, so change "
                                 "one of them, or leave the pressure out",
                                 density));
    }
    return {density, energy};
}

std::vector<config::Key> initial_state_keys() {
    using config::formula;
    using config::kOptional;
    return {{"density", formula().above(0), kOptional, "kg/m³", "By default, the material's own."},
            {"pressure", formula().at_least(0), kOptional, "Pa", "One way to give the heat."},
            {"specific_internal_energy", formula(), kOptional, "J/kg",
             "Another way; negative only in a table that has such rows. With none it is zero; for "
             "a polytrope, its work of compression; and "
             "with a `specific_heat`, that at 293 K."}};
}

}  // namespace ejecta
