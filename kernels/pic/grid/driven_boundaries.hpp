// The boundary conditions that drive the flow, inflow and the piston. They overrule the velocity of
// cells once pressure has acted, and return the impulse and the work of that, for the ledger.
#pragma once

#include "pic/readout/sample.hpp"
#include "pic/tiles/tile_grid.hpp"

namespace ejecta::pic {

/// A scheme's grid during a step. `Stored` is the type of its velocities.
template <class Stored, class Real, int D>
struct DrivenGrid {
    using Terms = Vec<double, kMomentum + D>;

    const Stored* mass;
    Vec<Stored*, D> before;
    Vec<Stored*, D> after;
    Vec<Real*, D> mean;  ///< null if the scheme keeps none
    Span booked;         ///< the nodes that are not another rank's to account for

    EJECTA_HD void overrule(Index node, int a, double velocity, Terms& terms) const {
        const auto unforced = static_cast<double>(after[a][node]);
        after[a][node] = static_cast<Stored>(velocity);
        const auto forced = static_cast<double>(after[a][node]);
        const double mean_velocity = (static_cast<double>(before[a][node]) + forced) / 2;
        if (mean[a] != nullptr) mean[a][node] = static_cast<Real>(mean_velocity);
        if (!booked.holds(node)) return;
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

/// The cells in `behind` move forwards at least as fast as the piston. It pushes and cannot pull.
template <int D>
struct PistonPush {
    exec::NodeBox<D> behind;  ///< empty if there is no piston
    int axis;
    double forwards;  ///< 1 or -1
    double speed;

    [[nodiscard]] EJECTA_HD double on(int a, double velocity) const {
        return a == axis && forwards * velocity < speed ? forwards * speed : velocity;
    }
};

/// It allows for the piston, since the work would be booked wrongly if a cell were overruled twice.
template <class Grid, int D>
struct HoldInflow {
    static constexpr const char* kName = "hold_inflow";
    Grid grid;
    GridIndex<D> grid_index;
    const HeldCell<D>* cells;
    PistonPush<D> piston;

    EJECTA_HD typename Grid::Terms operator()(Index n) const {
        typename Grid::Terms terms{};
        const auto [node, velocity, energy] = cells[n];
        if (grid.mass[node] == 0) return terms;
        const bool is_pushed = piston.behind.holds(grid_index.unrolled_coordinates(node));
        for (int a = 0; a < D; ++a)
            grid.overrule(node, a, is_pushed ? piston.on(a, velocity[a]) : velocity[a], terms);
        return terms;
    }
};

template <class Grid, int D>
struct PushPiston {
    static constexpr const char* kName = "push_piston";
    Grid grid;
    PistonPush<D> piston;

    EJECTA_HD typename Grid::Terms operator()(Index n) const {
        typename Grid::Terms terms{};
        const Index node = piston.behind.index(piston.behind.place(n));
        for (int a = 0; a < D; ++a) {
            const auto free = static_cast<double>(grid.after[a][node]);
            if (grid.mass[node] != 0 && piston.on(a, free) != free)
                grid.overrule(node, a, piston.on(a, free), terms);
        }
        return terms;
    }
};

/// The cells that inflow holds, and then those `behind` a piston.
template <int D>
struct DrivenCells {
    const HeldCell<D>* held;
    Index held_count;
    exec::NodeBox<D> behind;

    [[nodiscard]] Index size() const { return held_count + behind.size(); }
    [[nodiscard]] EJECTA_HD Index operator[](Index n) const {
        return n < held_count ? held[n].node : behind.index(behind.place(n - held_count));
    }
};

template <class Real, int D>
struct ClearDriven {
    static constexpr const char* kName = "clear_driven";
    DrivenCells<D> cells;
    Real* field;

    EJECTA_HD void operator()(Index n) const { field[cells[n]] = 0; }
};

/// Keeps the driven cells listed, and stirred.
template <int D>
struct MarkDriven {
    static constexpr const char* kName = "mark_driven";
    DrivenCells<D> cells;
    TileGrid<D> grid;
    NodeMask needed;
    NodeMask stirred;  ///< null if nothing sleeps

    EJECTA_HD void operator()(Index n) const {
        const unsigned bit = grid.bit_of(cells[n]);
        needed.set(bit);
        if (stirred.words != nullptr) stirred.set(bit);
    }
};

}  // namespace ejecta::pic
