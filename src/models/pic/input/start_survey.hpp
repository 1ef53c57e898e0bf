// The regions' state at a sample of places, for judgements that need no exact figure.
#pragma once

#include <vector>

#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

/// In SI units.
struct RegionState {
    int region;
    double density;
    double energy;  ///< the least there can be, if the region gives a total
    eos::EosState<double> state;
};

[[nodiscard]] bool region_holds(const Problem& problem, int region, const Point& x);
/// The last that holds the point, or kVacuum.
[[nodiscard]] int region_at(const Problem& problem, const Point& x);
/// There `region_at` finds vacuum.
[[nodiscard]] bool is_in_obstacle(const Problem& problem, const Point& x);
[[nodiscard]] Point velocity_of(const Problem& problem, const Region& region, const Point& x);

struct EnteringState {
    double density;
    Point velocity;
    double energy;
    double sound_speed;
    std::string fault;  ///< empty if there is none
};

/// Of a SidePart.
[[nodiscard]] EnteringState entering_state(const Problem& problem, const Region& state,
                                           const Point& x);
[[nodiscard]] RegionState state_of_region(const Problem& problem, int region, const Point& x);

/// At places spread evenly over the grid, and in each region that those miss. Vacuum gives none.
[[nodiscard]] std::vector<RegionState> survey_regions(const Problem& problem);

/// Per unit mass: the work that strained matter can do, beyond the energy that it was given.
[[nodiscard]] double unbacked_energy(const Problem& problem, const RegionState& sample);

/// Its mean over the regions' mass.
[[nodiscard]] double mean_unbacked_energy(const Problem& problem);

/// The nth of a sequence of points that fill the unit cube evenly.
[[nodiscard]] Point spread_point(int n);

/// A box round the part of a shape that is in the grid, or nothing if there is none.
[[nodiscard]] std::optional<Box> box_round(const Problem& problem, const Shape& shape);

}  // namespace ejecta::pic
