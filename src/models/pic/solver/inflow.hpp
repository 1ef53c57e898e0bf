#pragma once

#include <vector>

#include "models/pic/solver/solver.hpp"
#include "pic/grid/driven_boundaries.hpp"

namespace ejecta::pic {

/// The particles that inflow sides let in. Each side repeats, for ever, the layer of cells just
/// inside it. The host works out when each copy is due, so the count is known without waiting.
template <int D>
class Inflow {
public:
    /// Throws InputError if nothing would ever enter through one of the sides.
    Inflow(const Problem& problem, double time);

    /// The cells along the sides, and the ghost cells behind them, with the velocity they keep.
    [[nodiscard]] const std::vector<HeldCell<D>>& held_cells() const { return held_; }
    /// The ghost cells alone.
    [[nodiscard]] const std::vector<HeldCell<D>>& sources() const { return sources_; }

    /// Those that have crossed a side since the last call.
    [[nodiscard]] std::vector<InflowParticle<D>> due_particles(double time);

    void keep(Archive& archive);

private:
    struct InflowSource {
        InflowParticle<D> original;
        int axis;
        int inwards;  ///< 1 or -1
        double cells_per_time;
        std::int64_t copies = 0;
    };

    void add_cell(const Seeder<D>& seeder, Index cell, int axis, int inwards, bool stirred);

    GridIndex<D> grid_index_;
    Frame<D> frame_;
    double start_time_;
    std::vector<InflowSource> inflow_sources_;
    std::vector<HeldCell<D>> held_;
    std::vector<HeldCell<D>> sources_;
};

}  // namespace ejecta::pic
