#pragma once

#include "models/chain/potential/graph.hpp"

namespace ejecta::chain {

/// A force::Program, on the host.
struct Code {
    /// Of none.
    Code() = default;
    /// For one or two results. Throws InputError if they need too many registers.
    Code(const Graph& graph, const std::vector<Graph::Id>& results, int most_registers);

    [[nodiscard]] Vec<double, 2> operator()(double x) const {
        return force::run<force::kRegistersOfHost>(
            {steps.data(), coefficients.data(), static_cast<int>(steps.size())}, x);
    }

    std::vector<force::Step> steps;
    std::vector<double> coefficients;
    int spare_registers = 0;
};

}  // namespace ejecta::chain
