#include "models/layers.hpp"

#include <fmt/core.h>

namespace ejecta {
namespace {

using config::formula;
using config::kOptional;

Formula of_place(const config::Node& node) { return {node, {"x", "r"}}; }

}  // namespace

Layer::Layer(const config::Node& node, double lower, const NamedMaterial& material)
    : lower_(lower), upper_(node["upper"].number()), material_(material) {
    if (upper_ <= lower)
        node["upper"].fail(fmt::format("the layer is empty; give a number above {}", lower));
    if (material.density == 0 && !node["density"].exists())
        node["density"].fail("is missing, and the material has none of its own; give one");
    density_ = of_place(node["density"].defaults_to(material.density));
    velocity_ = of_place(node["velocity"]);
    const auto heat = at_most_one(node, {"pressure", "specific_internal_energy", "energy"});
    if (!heat || heat->name() == "energy") return;
    heat_kind_ = heat->name() == "pressure" ? Heat::kPressure : Heat::kEnergy;
    heat_ = of_place(*heat);
}

bool Layer::is_uniform() const {
    return density_.is_constant() && velocity_.is_constant() && heat_.is_constant();
}

FlowPoint Layer::at(double x) const {
    const expression::Point place{x, x, 0};
    const double density = density_.positive(place);
    const double heat = heat_(place);
    if (heat < 0) heat_.refuse(heat, place, "make it at least zero");
    const double energy = heat_kind_ == Heat::kEnergy ? heat
                          : heat_kind_ == Heat::kPressure
                              ? material_.law.energy_at(1 / density, heat)
                              : material_.law.rest_energy(1 / density);
    if (!(energy >= 0)) {
        heat_.refuse(heat, place,
                     fmt::format("the material cannot have that at a density of {:.6g}, so change "
                                 "one of them, or leave the pressure out",
                                 density));
    }
    return {density, velocity_(place), energy};
}

config::Key lower_key() {
    return {"lower", config::number(), "0", "m", "Where the first layer begins."};
}

config::Key layers_key(const std::vector<config::Key>& own) {
    std::vector<config::Key> keys{
        {"upper", config::number(), config::kRequired, "m", "Where it ends, and the next begins."},
        {"density", formula().above(0), kOptional, "kg/m³", "By default, the material's own."},
        {"velocity", formula(), "0", "m/s", "Towards larger x."},
        {"pressure", formula().at_least(0), kOptional, "Pa", "One way to give the heat."},
        {"specific_internal_energy", formula().at_least(0), kOptional, "J/kg",
         "Another way. With none it is zero, or for a polytrope its work of compression."}};
    keys.insert(keys.end(), own.begin(), own.end());
    return {"layers", config::list(config::object(keys)).at_least(1).at_most(1e4),
            config::kRequired, "",
            "From low to high. Expressions may use x, or r, which is the same."};
}

}  // namespace ejecta
