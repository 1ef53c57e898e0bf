#pragma once

#include "config/schema.hpp"
#include "materials/named_material.hpp"
#include "modelling/support/formula.hpp"

namespace ejecta {

/// The density and heat that the keys of a layer or a region give it.
class InitialState {
public:
    struct State {
        double density;
        double energy;  ///< internal, for unit mass
    };

    /// Fills in the density if the material has one of its own. A total `energy` is the caller's.
    InitialState(const config::Node& node, const NamedMaterial& material,
                 const std::vector<std::string>& variables);

    [[nodiscard]] bool is_uniform() const { return density_.is_constant() && heat_.is_constant(); }
    /// Throws InputError if there is no such state.
    [[nodiscard]] State at(const expression::Point& place) const;

private:
    enum class Heat { kAtRest, kPressure, kEnergy, kTemperature };

    NamedMaterial material_;
    Formula density_;
    Heat heat_kind_ = Heat::kAtRest;
    Formula heat_;
};

[[nodiscard]] std::vector<config::Key> initial_state_keys();

}  // namespace ejecta
