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
        Vec<Interval, D> extent;
        const auto middle = cutter.whole_site(cell, {}, 0, extent);
        Moments blocked{};
        const auto take = [&](const auto& site) {
            const Region& region = problem.regions[site.region];
            if (!region.is_obstacle()) return;
            add(cell, site.offset, site.volume, region.obstacle);
            add_moments(site.offset, site.volume, blocked);
            add_to_centres(cell, site.offset, site.volume / middle.volume);
        };
        if (!cutter.for_each_cut_site(cell, take))
            cutter.template for_each_site<true>(cells.index(cell), take);
        corners_[number_of(cell)].is_cell_blocked = claimants.are_settled();
        if (claimants.are_settled()) continue;
        Moments whole{};
        add_moments(middle.offset, middle.volume, whole);
        Apertures& open = cut_cells_[number_of(cell)];
        for (int k = 0; k < GridIndex<D>::kCorners * D; ++k)
            open[k / D][k % D] = static_cast<float>(
                clamp(1 - blocked[k / D][k % D] / whole[k / D][k % D], 0.0, 1.0));
    }
    find_shares(problem);
}

template <int D>
Vec<Index, D> ObstacleField<D>::real_cell(Vec<Index, D> cell) const {
    for (int a = 0; a < D; ++a) {
        if (grid_index_.boundaries[a][0] != Boundary::kPeriodic)
            cell[a] = min(cell[a], grid_index_.cells[a]);
    }
    return cell;
}

template <int D>
typename ObstacleField<D>::Apertures ObstacleField<D>::apertures_of(
    const Vec<Index, D>& cell) const {
    if (const auto cut = cut_cells_.find(number_of(real_cell(cell))); cut != cut_cells_.end())
        return cut->second;
    return filled<GridIndex<D>::kCorners>(
        filled<D>(at(real_cell(cell)).is_cell_blocked ? 0.0F : 1.0F));
}

template <int D>
double ObstacleField<D>::open_share(const Vec<Index, D>& cell) const {
    double open = 0;
    for (const Vec<float, D>& of_corner : apertures_of(cell))
        open += static_cast<double>(of_corner[0]) / GridIndex<D>::kCorners;
    return open;
}

template <int D>
double ObstacleField<D>::open_cell_over_centre(const Vec<Index, D>& cell) const {
    return ratio_or_zero(open_share(cell),
                         1 - static_cast<double>(at(real_cell(cell)).share_of_centre));
}

template <int D>
void ObstacleField<D>::add_to_centres(const Vec<Index, D>& cell, const Vec<double, D>& offset,
                                      double share) {
    const auto weights = shape_functions_at<3>(offset);
    for (int n = 0; n < GridIndex<D>::kCentres; ++n) {
        Vec<Index, D> centre = cell;
        for (int a = 0; a < D; ++a) centre[a] += digit(n, 3, a) - 1;
        corners_[number_of(real_cell(centre))].share_of_centre +=
            static_cast<float>(weights[n] * share);
    }
}

template <int D>
void ObstacleField<D>::add_moments(const Vec<double, D>& offset, double volume, Moments& moments) {
    const auto weights = shape_functions_at<2>(offset);
    for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
        for (int a = 0; a < D; ++a) {
            double term = volume;
            for (int b = 0; b < D; ++b) term *= b == a ? 1 : weights.along[b][digit(corner, 2, b)];
            moments[corner][a] += term;
        }
    }
}

template <int D>
std::size_t ObstacleField<D>::number_of(Vec<Index, D> corner) const {
    for (int a = 0; a < D; ++a) {
        const Index cells = grid_index_.cells[a];
        corner[a] = grid_index_.boundaries[a][0] == Boundary::kPeriodic
                        ? periodic_cell(corner[a], cells)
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
