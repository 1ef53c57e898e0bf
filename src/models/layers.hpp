// The layers that a one-dimensional flow starts from, laid side by side.
#pragma once

#include <vector>

#include "config/schema.hpp"
#include "models/formula.hpp"
#include "models/named_material.hpp"

namespace ejecta {

struct FlowPoint {
    double density;
    double velocity;
    double energy;  ///< internal, for unit mass
};

class Layer {
public:
    /// Fills in the density if the material has one of its own.
    Layer(const config::Node& node, double lower, const NamedMaterial& material);

    [[nodiscard]] double lower() const { return lower_; }
    [[nodiscard]] double upper() const { return upper_; }
    [[nodiscard]] bool is_uniform() const;
    /// Throws InputError if there is no such state.
    [[nodiscard]] FlowPoint at(double x) const;

private:
    enum class Heat { kAtRest, kPressure, kEnergy };

    double lower_;
    double upper_;
    NamedMaterial material_;
    Formula density_;
    Formula velocity_;
    Heat heat_kind_ = Heat::kAtRest;
    Formula heat_;
};

/// Where the first layer begins.
[[nodiscard]] config::Key lower_key();
/// `own` are the model's additions to each layer.
[[nodiscard]] config::Key layers_key(const std::vector<config::Key>& own);

}  // namespace ejecta
