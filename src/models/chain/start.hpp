// The initial state. It is made on the host, so that it is the same for every device.
#pragma once

#include <functional>
#include <span>

#include "exec/device.hpp"
#include "models/chain/modes.hpp"

namespace ejecta::chain {

struct SiteStart {
    double inverse_mass;  ///< zero if it is pinned
    double r;
    double v;
    double u;
};

struct TangentStart {
    double r;
    double v;
    double u;
};

/// It is a change of the positions, so that it keeps the chain's length.
[[nodiscard]] TangentStart tangent_start(const Problem& problem, Index vector, Index item);

/// The Toda chain that has the even chain's stiffness and cubic term.
struct NearestToda {
    double stiffness;
    double length;  ///< over which the stiffness changes; one for Toda's own law
};
[[nodiscard]] std::optional<NearestToda> nearest_toda(const Problem& problem);

struct StartReport {
    std::vector<double> first_displacements;  ///< of site 0 of each member
    std::vector<std::string> warnings;
};

/// Hands `take` every site in order, a piece at a time, with the place of the piece's first.
/// `modes` may be null if the start has none. Throws InputError.
[[nodiscard]] StartReport make_start(
    const Problem& problem, const Modes* modes, int threads,
    const std::function<void(Index, std::span<const SiteStart>)>& take);

}  // namespace ejecta::chain
