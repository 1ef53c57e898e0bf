#pragma once

#include <vector>

#include "models/chain/problem.hpp"

namespace ejecta::chain {

/// Bonds in equilibrium at the initial temperature and pressure: each r is independent, with the
/// weight exp(-(V + p r) / T).
class GibbsBonds {
public:
    /// Throws InputError if there is no such equilibrium.
    explicit GibbsBonds(const Problem& problem);

    /// The r that has this share of the bonds below it.
    [[nodiscard]] double quantile(double share) const;
    [[nodiscard]] double mean_r() const { return mean_r_; }
    [[nodiscard]] double mean_energy() const { return mean_energy_; }

private:
    double lowest_ = 0;
    double width_ = 0;
    double mean_r_ = 0;
    double mean_energy_ = 0;
    std::vector<double> below_;
};

}  // namespace ejecta::chain
