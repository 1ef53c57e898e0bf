// Finds the exact solution that belongs to a configuration, from its initial particles. Each
// function throws InputError if the configuration is not of its kind.
#pragma once

#include <functional>
#include <vector>

#include "ejecta/simulation.hpp"
#include "exact/measures.hpp"
#include "exact/riemann.hpp"
#include "exact/sedov.hpp"

namespace ejecta::exact {

struct ShockTube {
    RiemannSolution solution;
    double diaphragm;

    [[nodiscard]] double density(double x, double time) const {
        return solution.at((x - diaphragm) / time).density;
    }
    /// The L1 error of density.
    [[nodiscard]] double error(const Snapshot& snapshot) const;
    /// The same, over the mass.
    [[nodiscard]] double relative_error(const Snapshot& snapshot) const;
};

/// Two uniform ideal gases in one dimension, or one gas and a vacuum.
[[nodiscard]] ShockTube match_shock_tube(const Configuration& configuration);

struct Blast {
    SedovSolution solution;
    std::vector<double> centre;
    NamedValues<std::vector<double>> directions;  ///< along each axis, and along the diagonal

    /// The relative error of the shock's radius, taken at half the peak pressure.
    [[nodiscard]] double error(const Snapshot& snapshot,
                               const std::vector<double>& direction) const;
};

/// A hot spot in a uniform ideal gas. A side that the spot touches is taken for a mirror plane.
[[nodiscard]] Blast match_blast(const Configuration& configuration);

/// For the solution that the key `exact` names, the size of the error that `ejecta verify` checks.
/// Empty if there is no such key.
[[nodiscard]] std::function<double(Simulation&)> exact_error_of(const Configuration& resolved);

}  // namespace ejecta::exact
