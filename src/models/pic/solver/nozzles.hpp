#pragma once

#include <vector>

#include "models/pic/input/start_survey.hpp"
#include "models/pic/solver/solver.hpp"
#include "pic/grid/driven_boundaries.hpp"

namespace ejecta::pic {

/// The cells of inflow sides that have a state of their own. A lattice of particles travels in
/// through each.
template <int D>
class Nozzles {
public:
    struct Nozzle {
        Index cell;
        int axis;
        int end;
        const Region* state;
        Point face;  ///< in metres
        std::vector<typename Sites<D>::Site> lattice;
        Vec<double, D> velocity{};
    };

    Nozzles(const Problem& problem, double time);

    /// Returns false if an obstacle blocks the cell.
    bool add(const Seeder<D>& seeder, Index cell, int axis, int end, const Region& state);
    /// Gives each the velocity that it has at this time.
    void aim(double time);
    /// Appends the particles that have crossed since the last call.
    void add_due(double time, std::vector<InflowParticle<D>>& entered);

    [[nodiscard]] const std::vector<Nozzle>& all() const { return nozzles_; }
    [[nodiscard]] bool are_unsteady() const { return is_unsteady_; }

    void keep(Archive& archive) {
        if (!nozzles_.empty()) archive.keep("inflow/travel", travel_);
    }

private:
    void add_through(const Nozzle& nozzle, double before, double after, double time,
                     std::vector<InflowParticle<D>>& entered) const;
    [[nodiscard]] EnteringState state_at(const Nozzle& nozzle, Point x, double time) const;

    const Problem& problem_;
    GridIndex<D> grid_index_;
    Frame<D> frame_;
    std::vector<Nozzle> nozzles_;
    std::vector<double> travel_;  ///< of their lattices, in cells and less whole ones
    double last_time_;
    bool is_unsteady_ = false;
};

}  // namespace ejecta::pic
