// The box and its cells. Beyond a periodic side lie shifted copies of the points, and beyond a wall
// their mirror images. Each image is visited by name, so a box may be as narrow as one cell.
#pragma once

#include "binning/attributes.hpp"
#include "boundary/plane.hpp"

namespace ejecta::pair_gas {

template <int D, class Holder = binning::Arrays>
struct Points {
    template <class Other>
    using As = Points<D, Other>;
    template <class T>
    using Of = binning::Held<Holder, T>;

    Of<Index> cell;
    Vec<Of<double>, D> x;
    Vec<Of<double>, D> v;
    Of<double> heat;
    Of<Index> id;

    template <class Visit, class... All>
    static constexpr void each(Visit visit, All&... all) {
        visit("cell", all.cell...);
        binning::each_component<D>(visit, "x", all.x...);
        binning::each_component<D>(visit, "v", all.v...);
        visit("heat", all.heat...);
        visit("id", all.id...);
    }
};

template <std::size_t D>
EJECTA_HD std::array<double, D> vector_at(const std::array<double*, D>& arrays, Index n) {
    std::array<double, D> vector{};
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a) vector[a] = arrays[a][n];
    return vector;
}

/// Along one axis, an image is at sign × x + shift.
struct Image {
    double sign;
    double shift;
    double wall_velocity;  ///< of its mirror, if it has one
};

template <std::size_t D>
EJECTA_HD bool are_originals(const std::array<Image, D>& images) {
    bool all = true;
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a) all &= images[a].sign > 0 && images[a].shift == 0;
    return all;
}

struct AxisCells {
    Vec2 bounds;
    Vec<plane::BoundaryKind, 2> kinds;
    Vec2 wall_velocity;
    Index cells;
    double inverse_side;

    /// What lies beyond a free side counts in the last cell.
    [[nodiscard]] EJECTA_HD Index cell_of(double x) const {
        return static_cast<Index>(clamp((x - bounds[0]) * inverse_side, 0.0, cells - 1.0));
    }

    /// Calls `use(first, last, image)` for the cells, and the images of cells, from `low` to
    /// `high`.
    template <class Use>
    EJECTA_HD void each_piece(Index low, Index high, Use use) const {
        for (int copy = low < 0 ? -1 : 0; copy <= (high >= cells ? 1 : 0); ++copy) {
            const int end = copy < 0 ? 0 : 1;
            if (copy != 0 && kinds[end] == plane::BoundaryKind::kFree) continue;
            const Index first = max(low - copy * cells, 0);
            const Index last = min(high - copy * cells, cells - 1);
            const bool mirror = copy != 0 && kinds[end] != plane::BoundaryKind::kPeriodic;
            use(mirror ? cells - 1 - last : first, mirror ? cells - 1 - first : last,
                mirror ? Image{-1, 2 * bounds[end], wall_velocity[end]}
                       : Image{1, copy * (bounds[1] - bounds[0]), 0});
        }
    }
};

template <int D>
struct Cells {
    Vec<AxisCells, D> axes;
    Index reach_along_x;  ///< cells are narrow along x, so that a run holds few points out of range
    const Index* start;

    [[nodiscard]] EJECTA_HD Index cell_of(const Vec<double, D>& x) const {
        Index cell = 0;
        EJECTA_UNROLL
        for (int a = D - 1; a >= 0; --a) cell = cell * axes[a].cells + axes[a].cell_of(x[a]);
        return cell;
    }

    /// Calls `use(begin, end, images)` for each run of points in the rows within `reach` of `row`,
    /// and in the cells from `low` to `high` along x.
    template <class Use>
    EJECTA_HD void each_run(Index row, Index low, Index high, Index reach, Use use) const {
        Vec<Image, D> images{};
        const auto along_x = [&](Index own_row) {
            const Index* starts = start + own_row * axes[0].cells;
            axes[0].each_piece(low, high, [&](Index first, Index last, const Image& image) {
                images[0] = image;
                use(starts[first], starts[last + 1], images);
            });
        };
        const auto along = [&](int a, Index at, auto next) {
            axes[a].each_piece(at - reach, at + reach,
                               [&](Index first, Index last, const Image& image) {
                                   images[a] = image;
                                   for (Index cell = first; cell <= last; ++cell) next(cell);
                               });
        };
        if constexpr (D == 2) {
            along(1, row, along_x);
        } else {
            along(2, row / axes[1].cells, [&](Index z) {
                along(1, row % axes[1].cells, [&](Index y) { along_x(z * axes[1].cells + y); });
            });
        }
    }

    /// Calls `use(other, apart, images)` for each point and image, but its own self, in the cells
    /// round a point.
    template <class Use>
    EJECTA_HD void each_near(const Points<D>& points, Index n, Index reach, Use use) const {
        const Index column = points.cell[n] % axes[0].cells;
        const Index along_x = reach * reach_along_x;
        each_run(points.cell[n] / axes[0].cells, column - along_x, column + along_x, reach,
                 [&](Index begin, Index end, const Vec<Image, D>& images) {
                     for (Index other = begin; other < end; ++other) {
                         Vec<double, D> apart{};
                         EJECTA_UNROLL
                         for (int a = 0; a < D; ++a)
                             apart[a] = images[a].sign * points.x[a][other] +
                                        (images[a].shift - points.x[a][n]);
                         if (other != n || !are_originals(images)) use(other, apart, images);
                     }
                 });
    }
};

}  // namespace ejecta::pair_gas
