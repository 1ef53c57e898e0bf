// The boundary conditions that drive the flow, inflow and the piston. They overrule the velocity of
// cells once pressure has acted, and return the impulse and the work of that, for the ledger.
#pragma once

#include "pic/readout/sample.hpp"

namespace ejecta::pic {

/// A scheme's grid during a step. `Stored` is the type of its velocities.
template <class Stored, class Real, int D>
struct DrivenGrid {
    using Terms = Vec<double, kMomentum + D>;

    const Stored* mass;
    Vec<Stored*, D> before;
    Vec<Stored*, D> after;
    Vec<Real*, D> mean;  ///< null if the scheme keeps none

    EJECTA_HD void overrule(Index node, int a, double velocity, Terms& terms) const {
        const auto unforced = static_cast<double>(after[a][node]);
        after[a][node] = static_cast<Stored>(velocity);
        const auto forced = static_cast<double>(after[a][node]);
        const double mean_velocity = (static_cast<double>(before[a][node]) + forced) / 2;
        if (mean[a] != nullptr) mean[a][node] = static_cast<Real>(mean_velocity);
        const double impulse = static_cast<double>(mass[node]) * (forced - unforced);
        terms[kMomentum + a] += impulse;
        terms[kKinetic] += impulse * mean_velocity;
    }
};

template <int D>
struct HeldCell {
    Index node;
    Vec<double, D> velocity;
    double energy;
};

template <class Grid, int D>
struct HoldInflow {
    static constexpr const char* kName = "hold_inflow";
    Grid grid;
    const HeldCell<D>* cells;

    EJECTA_HD typename Grid::Terms operator()(Index n) const {
        typename Grid::Terms terms{};
        if (grid.mass[cells[n].node] == 0) return terms;
        for (int a = 0; a < D; ++a) grid.overrule(cells[n].node, a, cells[n].velocity[a], terms);
        return terms;
    }
};

/// The cells in `behind` move forwards at least as fast as the piston. It pushes and cannot pull.
template <class Grid, int D>
struct PushPiston {
    static constexpr const char* kName = "push_piston";
    Grid grid;
    exec::NodeBox<D> behind;
    int axis;
    double forwards;  ///< 1 or -1
    double speed;

    EJECTA_HD typename Grid::Terms operator()(Index n) const {
        typename Grid::Terms terms{};
        const Index node = behind.index(behind.place(n));
        for (int a = 0; a < D; ++a) {
            if (a != axis || grid.mass[node] == 0) continue;
            if (forwards * static_cast<double>(grid.after[a][node]) < speed) {
                grid.overrule(node, a, forwards * speed, terms);
            }
        }
        return terms;
    }
};

}  // namespace ejecta::pic
