#pragma once

#include "modelling/support/simple_plan.hpp"
#include "models/pair_gas/problem.hpp"
#include "pair_gas/kernels.hpp"

namespace ejecta::pair_gas {

/// Turns the device's sums and counts into what a user sees.
struct Readout {
    const Problem& problem;
    Index count;
    double volume;

    [[nodiscard]] Totals totals(const Reading& sum) const;
    [[nodiscard]] NamedValues<double> columns(const Reading& sum, const Totals& initial,
                                              const Progress& now) const;
    [[nodiscard]] Mesh pair_distribution(const std::vector<exec::Tally::Word>& counts) const;
};

}  // namespace ejecta::pair_gas
