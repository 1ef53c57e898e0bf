#include "exact/match_layers.hpp"

#include "config/document.hpp"
#include "materials/keys.hpp"
#include "materials/layers.hpp"

namespace ejecta::exact {
namespace {

struct UniformLayer {
    FlowState state;
    double gamma;
    double upper;
    double energy;  ///< in all, if it was given so
};

std::pair<UniformLayer, UniformLayer> two_layers(const Configuration& configuration) {
    const config::Document document(configuration.json(), configuration.source());
    const config::Node root = document.root();
    std::vector<UniformLayer> layers;
    double lower = root["lower"].number();
    for (const config::Node& node : root["layers"].children()) {
        const NamedMaterial material =
            read_material(node["material"].exists() ? root["materials"][node["material"].text()]
                                                    : root["material"]);
        const Layer layer(node, lower, material);
        const double gamma = material.eos.ideal_gas().gamma;
        if (gamma == 0 || !layer.is_uniform())
            refuse(configuration, "the solution is for uniform ideal gases; change " + node.path());
        const auto [density, velocity, energy] = layer.at(lower);
        lower = layer.upper();
        layers.push_back(
            {{density, velocity, density * material.eos.at(1 / density, energy).flow_work},
             gamma,
             lower,
             node["energy"].exists() ? node["energy"].number() : 0});
    }
    if (layers.size() != 2) refuse(configuration, "the solution is for two layers; give two");
    return {layers[0], layers[1]};
}

/// Of a one-dimensional model: 1, 2 or 3 for planar, cylindrical or spherical flow.
int dimension_of(const Configuration& configuration) {
    const config::Document document(configuration.json(), "");
    const config::Node geometry = document.root()["geometry"];
    return !geometry.exists() || geometry.text() == "planar" ? 1
           : geometry.text() == "cylindrical"                ? 2
                                                             : 3;
}

}  // namespace

void refuse(const Configuration& configuration, const std::string& complaint) {
    throw InputError(configuration.source() + ": exact.solution: " + complaint);
}

bool has_layers(const Configuration& configuration) {
    return config::Document(configuration.json(), "").root()["layers"].exists();
}

ShockTube layered_tube(const Configuration& configuration) {
    const auto [low, high] = two_layers(configuration);
    if (dimension_of(configuration) != 1 || low.energy + high.energy > 0)
        refuse(configuration,
               "this is not a shock tube; give a planar flow, with pressures in place of total "
               "energies");
    return {{low.state, high.state, low.gamma, high.gamma}, low.upper};
}

Blast layered_blast(const Configuration& configuration) {
    const auto [hot, cold] = two_layers(configuration);
    if (hot.energy == 0)
        refuse(configuration, "this is not a strong blast; give the first layer an energy");
    const int dimension = dimension_of(configuration);
    const double centre =
        dimension == 1 ? config::Document(configuration.json(), "").root()["lower"].number() : 0;
    return {{dimension, cold.gamma, (dimension == 1 ? 2 : 1) * hot.energy, cold.state.density},
            {centre},
            {{dimension == 1 ? "x" : "r", {1.0}}}};
}

}  // namespace ejecta::exact
