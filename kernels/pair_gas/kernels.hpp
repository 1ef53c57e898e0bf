// What is read off the gas, and the list of its kernels.
#pragma once

#include "exec/row_sums.hpp"
#include "pair_gas/nearest.hpp"

namespace ejecta::pair_gas {

/// The tensors have their diagonals first, and then xy, yz and zx.
enum Term {
    kMomentum,
    kMotion = kMomentum + 3,
    kVirial = kMotion + 6,
    kPotential = kVirial + 6,
    kHeat,
    kWork,
    kTerms
};
using Reading = Vec<double, kTerms>;

template <int D>
struct Read {
    static constexpr const char* kName = "read_points";
    Gas<D> gas;
    Nearest<D> nearest;

    EJECTA_HD Reading operator()(Index /*row*/, Index n) const {
        Reading sum{};
        const auto add_tensor = [&](int first, double factor, const Vec<double, D>& vector) {
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                sum[first + a] += factor * vector[a] * vector[a];
                sum[first + 3 + a] += factor * vector[a] * vector[(a + 1) % D];
            }
        };
        const auto add_pair = [&](const Vec<double, D>& apart) {
            const double distance = norm(apart);
            add_tensor(kVirial, gas.law.pull(distance) / 2, apart);
            sum[kPotential] += gas.law.energy(distance) / 2;
        };
        for (Index k = 0; k < nearest.count; ++k)
            add_pair(nearest.edges[n * nearest.count + k].apart);
        if (nearest.count == 0) {
            gas.cells.each_near(
                gas.points, n, 1,
                [&](Index /*other*/, const Vec<double, D>& apart, const Vec<Image, D>& /*images*/) {
                    if (dot(apart, apart) < square(gas.law.cutoff)) add_pair(apart);
                });
        }
        add_tensor(kMotion, gas.mass, vector_at(gas.points.v, n));
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) sum[kMomentum + a] = gas.mass * gas.points.v[a][n];
        sum[kPotential] -= gas.mass * dot(gas.gravity, vector_at(gas.points.x, n));
        sum[kHeat] = gas.points.heat[n];
        if (gas.work != nullptr) sum[kWork] = gas.work[n];
        return sum;
    }
};

template <int D>
struct CountPairs {
    static constexpr const char* kName = "count_pairs";
    static constexpr Index kBins = 100;
    Gas<D> gas;
    exec::Tally::Word* counts;  ///< by distance, up to the cutoff

    EJECTA_HD void operator()(Index n) const {
        gas.cells.each_near(
            gas.points, n, 1,
            [&](Index /*other*/, const Vec<double, D>& apart, const Vec<Image, D>& /*images*/) {
                const double bin = kBins * norm(apart) / gas.law.cutoff;
                if (bin < kBins) exec::count_atomically(counts + static_cast<Index>(bin));
            });
    }
};

template <int D>
using KernelsIn = std::variant<Push<D>, FindCells<D>, Reorder<D>, ListNeighbours<D>, Forces<D>,
                               Dissipate<D>, FindNearest<D>, CollectForces<D>, CountPairs<D>,
                               exec::RowPieces<Read<D>>, exec::RowRest<Read<D>>>;

}  // namespace ejecta::pair_gas
