#pragma once

#include "dashpot/stage.hpp"

namespace ejecta::dashpot {

enum Total { kMass, kMomentum, kKinetic, kInternal, kTotals };

/// A node has half the mass of each of its cells.
struct SumCells {
    static constexpr const char* kName = "sum_cells";
    const double* mass;
    State state;

    EJECTA_HD Vec<double, kTotals> operator()(Index n) const {
        const double low = state.u[n];
        const double high = state.u[n + 1];
        return {mass[n], mass[n] * (low + high) / 2, mass[n] * (low * low + high * high) / 4,
                mass[n] * state.energy[n]};
    }
};

/// Leaves the largest viscous pressure in the high half of `found`, and its cell in the low half.
struct FindShock {
    static constexpr const char* kName = "find_shock";
    const double* viscous_pressure;
    exec::Tally::Word* found;

    EJECTA_HD void operator()(Index n) const {
        if (!(viscous_pressure[n] > 0)) return;
        const auto bits = std::bit_cast<exec::Tally::Word>(viscous_pressure[n]);
        exec::raise_atomically(found, bits >> 32 << 32 | static_cast<exec::Tally::Word>(n));
    }
};

}  // namespace ejecta::dashpot
