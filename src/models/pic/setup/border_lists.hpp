#pragma once

#include <vector>

#include "models/pic/setup/obstacle_field.hpp"
#include "pic/contact/border.hpp"
#include "pic/contact/keep_out.hpp"

namespace ejecta::pic {

/// The sides, as bits 2a + end, that matter may let go of.
[[nodiscard]] int releasable_sides(const Problem& problem);
[[nodiscard]] bool has_border(const Problem& problem);
/// Whether the border's work may turn into heat, or particles be put back.
[[nodiscard]] bool border_changes_particles(const Problem& problem);

/// On the host: the nodes of one rank that the kernels of the border visit.
template <int D>
struct BorderLists {
    using Coordinates = Vec<Index, D>;

    BorderLists(const Problem& problem, const TileGrid<D>& tiles);

    std::vector<contact::BorderCentre<D>> centres;  ///< by obstacle, and then those of none
    std::vector<Span> of_obstacle;
    std::vector<Coordinates> side_corners;
    std::vector<Coordinates> obstacle_corners;
    std::vector<Coordinates> film_corners;  ///< of all the centres, if there are two phases
    std::vector<Index> wakeful;  ///< the centres by obstacles, whose force must not sleep
    std::vector<contact::BorderCell<D>> cells;
    std::vector<float> blocked_shares;  ///< of this rank's own cells

    // By node of the listed rows, or empty.
    std::vector<std::uint8_t> side_states;
    std::vector<double> obstacle_volume;
    std::vector<double> depth;
    std::vector<Index> obstacle_centre;  ///< one more than its place in `centres`; zero for none
};

}  // namespace ejecta::pic
