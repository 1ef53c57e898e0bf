// The ambient state: what the regions put along the sides, read from their formulas.
#pragma once

#include <string>
#include <vector>

#include "models/pic/input/problem.hpp"

namespace ejecta::pic {

/// The cells that are watched along a far side. A signal crosses less than one in a step.
inline constexpr Index kFarSideDepth = 3;

/// Far sides are walls, or else outflow sides while the grid can still change: a wall would stop a
/// wind, and under gravity it would echo a wave too weak to be told from the air's settling.
void choose_far_boundaries(Problem& problem);

/// Of sides that are unlikely to do what was meant.
[[nodiscard]] std::vector<std::string> side_warnings(const Problem& problem,
                                                     const std::string& source);

/// The flow that far sides take for undisturbed, in SI units.
class AmbientFlow {
public:
    /// It points into the problem.
    explicit AmbientFlow(const Problem& problem);

    [[nodiscard]] bool has_wind() const { return fastest_wind_ > 0; }
    [[nodiscard]] double least_density() const { return least_density_; }
    /// The numbers that a cell must store of it.
    [[nodiscard]] int fields() const;
    [[nodiscard]] Point wind_in(const Vec<Index, 3>& cell) const;
    /// The speed that the scheme's own errors can give it anywhere,
    [[nodiscard]] double noise() const;
    /// and more in a cell, where the wind varies or the air settles under its weight.
    [[nodiscard]] double error_in(const Vec<Index, 3>& cell) const;

private:
    const Problem& problem_;
    std::vector<int> regions_;  ///< that reach a far side, the latest first
    double fastest_wind_ = 0;
    double least_density_ = 0;
    double least_sound_ = 0;
    double fall_speed_ = 0;  ///< that gravity gives while sound crosses a cell
    double strata_ = 1;      ///< the particles along a cell, once merged
    bool is_lattice_square_ = true;
};

}  // namespace ejecta::pic
