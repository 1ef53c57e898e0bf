#include "materials/layers.hpp"

#include <fmt/core.h>

namespace ejecta {

Layer::Layer(const config::Node& node, double lower, const NamedMaterial& material)
    : lower_(lower),
      upper_(node["upper"].number()),
      initial_state_(node, material, {"x", "r"}),
      velocity_(node["velocity"], {"x", "r"}) {
    if (upper_ <= lower)
        node["upper"].fail(fmt::format("the layer is empty; give a number above {}", lower));
}

bool Layer::is_uniform() const { return initial_state_.is_uniform() && velocity_.is_constant(); }

FlowPoint Layer::at(double x) const {
    const InitialState::State state = initial_state_.at({x, x, 0});
    return {state.density, velocity_({x, x, 0}), state.energy};
}

config::Key lower_key() {
    return {"lower", config::number(), "0", "m", "Where the first layer begins."};
}

config::Key layers_key(const std::vector<config::Key>& own) {
    std::vector<config::Key> keys{
        {"upper", config::number(), config::kRequired, "m", "Where it ends, and the next begins."},
        {"velocity", config::formula(), "0", "m/s", "Towards larger x."}};
    for (const config::Key& key : initial_state_keys()) keys.push_back(key);
    keys.insert(keys.end(), own.begin(), own.end());
    return {"layers", config::list(config::object(keys)).at_least(1).at_most(1e4),
            config::kRequired, "",
            "From low to high. Expressions may use x, or r, which is the same."};
}

}  // namespace ejecta
