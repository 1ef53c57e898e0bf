#include "models/pic/setup/obstacle_field.hpp"

#include "models/pic/setup/surfaces/cell_cutter.hpp"
#include "pic/grid/metric.hpp"
#include "pic/grid/shape_functions.hpp"

namespace ejecta::pic {

/// The obstacles are cut into pieces as matter is, so the two together fill a corner.
template <int D>
ObstacleField<D>::ObstacleField(const Problem& problem, Span rows)
    : grid_index_(grid_index_of<D>(problem)) {
    constexpr Index kMargin = 4;
    const Index last = grid_index_.cells[D - 1];
    rows_ = problem.axes.back().is_periodic()
                ? Span(1, last + 2)
                : Span(max(rows.first - kMargin, 1), min(rows.end + kMargin, last + 2));
    corners_.resize(std::size_t{1} * rows_.size() * grid_index_.stride[D - 1]);
    const CellCutter<D> cutter(problem, {});
    exec::NodeBox<D> cells = grid_index_.real_cells();
    cells.first[D - 1] = rows_.first;
    cells.extent[D - 1] = rows_.size() - 1;
    for (Index n = 0; n < cells.size(); ++n) {
        const Vec<Index, D> cell = cells.place(n);
        const Claimants claimants = cutter.claimants_of(cell);
        if (claimants.are_settled() &&
            (claimants.beneath == kVacuum || !problem.regions[claimants.beneath].is_obstacle()))
            continue;
        const auto take = [&](const auto& site) {
            const Region& region = problem.regions[site.region];
            if (region.is_obstacle()) add(cell, site.offset, site.volume, region.obstacle);
        };
        if (!cutter.for_each_cut_site(cell, take))
            cutter.template for_each_site<true>(cells.index(cell), take);
    }
    find_shares(problem);
}

template <int D>
std::size_t ObstacleField<D>::number_of(Vec<Index, D> corner) const {
    for (int a = 0; a < D; ++a) {
        const Index cells = grid_index_.cells[a];
        corner[a] = grid_index_.boundaries[a][0] == Boundary::kPeriodic
                        ? ((corner[a] - 1) % cells + cells) % cells + 1
                        : clamp(corner[a], 1, cells + 1);
    }
    corner[D - 1] = clamp(corner[D - 1], rows_.first, rows_.end - 1) - rows_.first;
    return grid_index_.all_nodes().index(corner);
}

template <int D>
void ObstacleField<D>::add(const Vec<Index, D>& cell, const Vec<double, D>& offset, double volume,
                           int obstacle) {
    Vec<double, D> inside = offset;
    for (double& x : inside) x = clamp(x, 0.0, 1.0);
    const auto weights = shape_functions_at<2>(inside);
    for (int n = 0; n < GridIndex<D>::kCorners; ++n) {
        Corner& corner = corners_[number_of(Metric<double, D>::corner_of(cell, n))];
        corner.volume += weights[n] * volume;
        corner.obstacle = max(corner.obstacle, obstacle);
    }
}

template <int D>
void ObstacleField<D>::find_shares(const Problem& problem) {
    Vec<std::vector<double>, D> widths;
    for (int a = 0; a < D; ++a) {
        widths[a] = axis_metric(problem, a).corner_width;
        if (grid_index_.has_free_ghosts(a, 0)) widths[a][1] /= 2;
        if (grid_index_.has_free_ghosts(a, 1)) widths[a].back() /= 2;
    }
    exec::NodeBox<D> stored = grid_index_.all_nodes();
    stored.first[D - 1] = rows_.first;
    stored.extent[D - 1] = rows_.size();
    for (Index n = 0; n < stored.size(); ++n) {
        double own = 1;
        for (int a = 0; a < D; ++a) own *= widths[a][stored.place(n)[a]];
        corners_[n].share = min(ratio_or_zero(corners_[n].volume, own), 1.0);
    }
}

template class ObstacleField<1>;
template class ObstacleField<2>;
template class ObstacleField<3>;

}  // namespace ejecta::pic
