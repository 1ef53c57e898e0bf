#include "models/pair_gas/readout.hpp"

#include <fmt/core.h>

#include <numbers>

#include "modelling/support/records.hpp"

namespace ejecta::pair_gas {

Totals Readout::totals(const Reading& sum) const {
    return {1.0 * count,
            count * problem.mass,
            {sum[kMomentum], sum[kMomentum + 1], sum[kMomentum + 2]},
            (sum[kMotion] + sum[kMotion + 1] + sum[kMotion + 2]) / 2,
            sum[kHeat],
            sum[kPotential]};
}

NamedValues<double> Readout::columns(const Reading& sum, const Totals& initial,
                                     const Progress& now) const {
    const Totals totals = this->totals(sum);
    NamedValues<double> values =
        first_columns(totals, problem.dimension, totals.energy_error(initial, sum[kWork]), now);
    const auto random_motion = [&](int a, int b) {
        return sum[kMotion + (a == b ? 0 : 3) + a] -
               totals.momentum[a] * totals.momentum[b] / totals.mass;
    };
    double thermal = 0;
    double virial = 0;
    for (int a = 0; a < problem.dimension; ++a) {
        values.push_back({std::string("kinetic_energy_") + "xyz"[a], sum[kMotion + a] / 2});
        thermal += random_motion(a, a);
        virial += sum[kVirial + a];
    }
    values.insert(values.end(), {{"energy_ratio", ratio_or_zero(sum[kMotion], sum[kMotion + 1])},
                                 {"temperature", thermal / (1.0 * problem.dimension * count)},
                                 {"pressure", (thermal - virial) / (problem.dimension * volume)},
                                 {"work", sum[kWork]}});
    for (int n = 0; n < (problem.dimension == 2 ? 3 : 6); ++n) {
        const int a = n % problem.dimension;
        const int b = n < problem.dimension ? a : (a + 1) % problem.dimension;
        values.push_back({fmt::format("stress_{}{}", "xyz"[a], "xyz"[b]),
                          (sum[kVirial + (a == b ? 0 : 3) + a] - random_motion(a, b)) / volume});
    }
    return values;
}

Mesh Readout::pair_distribution(const std::vector<exec::Tally::Word>& counts) const {
    const auto cells = static_cast<Index>(counts.size());
    const double width = problem.law.cutoff / cells;
    const auto ball = [&](double bins) {
        return (problem.dimension == 2 ? 1 : 4.0 / 3) * std::numbers::pi *
               std::pow(bins * width, problem.dimension);
    };
    std::vector<double> g;
    for (const exec::Tally::Word pairs : counts) {
        const auto bin = static_cast<double>(g.size());
        g.push_back(static_cast<double>(pairs) * volume /
                    (square(1.0 * count) * (ball(bin + 1) - ball(bin))));
    }
    return {false, {{"r", cells, 0, width}}, {{"pair_distribution", scalar({}, std::move(g))}}};
}

}  // namespace ejecta::pair_gas
