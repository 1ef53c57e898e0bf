#pragma once

#include <vector>

#include "models/pic/setup/geometry.hpp"
#include "models/pic/solver/solver.hpp"
#include "pic/grid/driven_boundaries.hpp"
#include "pic/grid/non_reflecting_sides.hpp"

namespace ejecta::pic {

/// What lies beyond the non-reflecting sides: the matter that the run began with in the cells along
/// them. Every rank has all of it, on the host.
template <int D>
class AmbientLayer {
public:
    /// It points into the problem.
    explicit AmbientLayer(const Problem& problem);

    [[nodiscard]] const std::vector<SideCell<D>>& cells() const { return cells_; }
    [[nodiscard]] const std::vector<double>& depths() const { return depths_; }
    /// The ghost cells behind outflow sides, for a scheme whose particles have their cell's state.
    [[nodiscard]] const std::vector<HeldCell<D>>& sources() const { return sources_; }

    /// Appends the particles that have come in, in an order that owes nothing to that of `entries`.
    void add_entering(std::vector<Entry<D>> entries, std::vector<InflowParticle<D>>& due) const;
    [[nodiscard]] bool meets_obstacle() const { return meets_obstacle_; }

private:
    [[nodiscard]] bool is_near_obstacle(const Vec<Index, D>& at) const;
    void add_side(const Seeder<D>& seeder, int axis, int end);
    void add_cell(SideCell<D> cell, std::vector<Seed<D>> seeds);
    [[nodiscard]] Ambient<D> ambient_of(const SideCell<D>& cell,
                                        const std::vector<Seed<D>>& seeds) const;
    [[nodiscard]] double centroid_offset(int a, Index corner) const;
    [[nodiscard]] double place_of_balance(const SideCell<D>& cell, int a) const;
    [[nodiscard]] bool is_left_to_another_side(const Entry<D>& entry, const Seed<D>& seed) const;
    void meet_the_flow(const Entry<D>& entry, Seed<D>& seed) const;

    const Problem& problem_;
    GridIndex<D> grid_index_;
    Frame<D> frame_;
    Vec<AxisMetric, D> metrics_;
    double strata_ = 1;  ///< of the usual lattice, along an axis
    std::vector<SideCell<D>> cells_;
    std::vector<double> depths_;
    std::vector<HeldCell<D>> sources_;
    std::vector<Seed<D>> seeds_;
    std::vector<std::size_t> first_seed_{0};  ///< by cell, and then the end
    bool meets_obstacle_ = false;
};

}  // namespace ejecta::pic
