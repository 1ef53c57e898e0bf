#pragma once

#include <map>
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
        bool is_cell_blocked = false;  ///< wholly; the cell that has this as its lowest corner
        float share_of_centre = 0;     ///< of that cell's weight
    };

    /// It may lie beyond a periodic side. Any other that the grid lacks is like the nearest.
    [[nodiscard]] const Corner& at(const Vec<Index, D>& corner) const {
        return corners_[number_of(corner)];
    }

    /// By corner and axis: the share of the gradient of that corner's weight which lies outside
    /// them.
    using Apertures = Vec<Vec<float, D>, GridIndex<D>::kCorners>;
    [[nodiscard]] Apertures apertures_of(const Vec<Index, D>& cell) const;
    [[nodiscard]] double open_share(const Vec<Index, D>& cell) const;
    /// The open share of a cell over that of its centre's weight.
    [[nodiscard]] double open_cell_over_centre(const Vec<Index, D>& cell) const;

private:
    using Moments = Vec<Vec<double, D>, GridIndex<D>::kCorners>;

    static void add_moments(const Vec<double, D>& offset, double volume, Moments& moments);
    [[nodiscard]] std::size_t number_of(Vec<Index, D> corner) const;
    void add(const Vec<Index, D>& cell, const Vec<double, D>& offset, double volume, int obstacle);
    void add_to_centres(const Vec<Index, D>& cell, const Vec<double, D>& offset, double share);
    [[nodiscard]] Vec<Index, D> real_cell(Vec<Index, D> cell) const;
    void find_shares(const Problem& problem);

    GridIndex<D> grid_index_;
    Span rows_;
    std::vector<Corner> corners_;
    std::map<std::size_t, Apertures> cut_cells_;
};

}  // namespace ejecta::pic
