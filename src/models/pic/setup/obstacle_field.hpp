#pragma once

#include <vector>

#include "models/pic/setup/geometry.hpp"

namespace ejecta::pic {

/// On the host: how much of each corner the obstacles take up, in and near some rows.
template <int D>
class ObstacleField {
public:
    ObstacleField(const Problem& problem, Span rows);

    struct Corner {
        double volume = 0;  ///< in the solver's units
        double share = 0;   ///< of the part that is inside the grid
        int obstacle = kNoObstacle;
    };

    /// It may lie beyond a periodic side. Any other that the grid lacks is like the nearest.
    [[nodiscard]] const Corner& at(const Vec<Index, D>& corner) const {
        return corners_[number_of(corner)];
    }

private:
    [[nodiscard]] std::size_t number_of(Vec<Index, D> corner) const;
    void add(const Vec<Index, D>& cell, const Vec<double, D>& offset, double volume, int obstacle);
    void find_shares(const Problem& problem);

    GridIndex<D> grid_index_;
    Span rows_;
    std::vector<Corner> corners_;
};

}  // namespace ejecta::pic
