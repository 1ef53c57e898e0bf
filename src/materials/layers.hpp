// The layers that a one-dimensional flow starts from, laid side by side.
#pragma once

#include <vector>

#include "materials/initial_state.hpp"

namespace ejecta {

struct FlowPoint {
    double density;
    double velocity;
    double energy;  ///< internal, for unit mass
};

class Layer {
public:
    Layer(const config::Node& node, double lower, const NamedMaterial& material);

    [[nodiscard]] double lower() const { return lower_; }
    [[nodiscard]] double upper() const { return upper_; }
    [[nodiscard]] bool is_uniform() const;
    /// Throws InputError if there is no such state.
    [[nodiscard]] FlowPoint at(double x) const;

private:
    double lower_;
    double upper_;
    InitialState initial_state_;
    Formula velocity_;
};

/// Where the first layer begins.
[[nodiscard]] config::Key lower_key();
/// `own` are the model's additions to each layer.
[[nodiscard]] config::Key layers_key(const std::vector<config::Key>& own);

}  // namespace ejecta
