// Volumes and areas. Each is a product of one factor for each axis, so the geometry is a few short
// tables, and the same kernels serve straight and curved grids, uniform or graded.
#pragma once

#include "pic/grid/grid_index.hpp"

namespace ejecta::pic {

template <class Real, int D>
struct Metric {
    /// Tables by coordinate, one for each axis.
    using Factors = Vec<const Real*, D>;

    Vec<Factors, 2> half;  ///< a cell's share towards its lower and upper corner; 0 beyond a wall
    Factors face;          ///< both halves over the cell's length
    Factors corner_width;
    Factors mirrored_corner_width;  ///< with its image, if it is on a wall
    Factors unmirrored_share;       ///< of that
    Factors inverse_corner_side;    ///< from the centre below a corner to the one above
    Factors inverse_cell_width;

    /// The vector G that joins a cell to one of its corners. A corner's pressure times G is a force
    /// on the cell, and G times the cell's velocity is the growth of the corner's volume. Using one
    /// G for both conserves energy.
    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> coupling(const Lanes& lanes, const Vec<Index, D>& cell,
                                               int corner) const {
        return joining<T>(
            corner, [&](int a) { return factor(lanes, face, cell, a); },
            [&](int end, int b) { return factor(lanes, half[end], cell, b); });
    }

    /// The same, for scalar code.
    [[nodiscard]] EJECTA_HD Vec<Real, D> coupling_of_one(const Vec<Index, D>& cell,
                                                         int corner) const {
        return joining<Real>(
            corner, [&](int a) { return face[a][cell[a]]; },
            [&](int end, int b) { return half[end][b][cell[b]]; });
    }

    /// The same for the plain gradient, which knows of no hoops. `widths` are the corner's.
    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> plain_coupling(const Lanes& lanes, const Vec<Index, D>& cell,
                                                     int corner, const Factors& widths) const {
        const Vec<Index, D> at = corner_of(cell, corner);
        return joining<T>(
            corner,
            [&](int a) {
                return factor(lanes, widths, at, a) * factor(lanes, inverse_corner_side, at, a);
            },
            [&](int end, int b) { return factor(lanes, half[end], cell, b); });
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto is_on_mirror(const Lanes& lanes, const Vec<Index, D>& at,
                                              int a) const {
        return factor(lanes, mirrored_corner_width, at, a) > factor(lanes, corner_width, at, a);
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto corner_volume(const Lanes& lanes, const Vec<Index, D>& at) const {
        return product(lanes, corner_width, at);
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto mirrored_corner_volume(const Lanes& lanes,
                                                        const Vec<Index, D>& at) const {
        return product(lanes, mirrored_corner_width, at);
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto corner_unmirrored_share(const Lanes& lanes,
                                                         const Vec<Index, D>& at) const {
        return product(lanes, unmirrored_share, at);
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> inverse_corner_sides(const Lanes& lanes,
                                                           const Vec<Index, D>& at) const {
        Vec<T, D> inverse;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) inverse[a] = factor(lanes, inverse_corner_side, at, a);
        return inverse;
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto inverse_cell_volume(const Lanes& lanes,
                                                     const Vec<Index, D>& at) const {
        return product(lanes, inverse_cell_width, at);
    }

    /// The cell that has the corner `at` as its corner number `corner`.
    [[nodiscard]] EJECTA_HD static Vec<Index, D> cell_of(Vec<Index, D> at, int corner) {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) at[a] -= digit(corner, 2, a);
        return at;
    }

    [[nodiscard]] EJECTA_HD static Vec<Index, D> corner_of(Vec<Index, D> cell, int corner) {
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) cell[a] += digit(corner, 2, a);
        return cell;
    }

private:
    template <class T, class Area, class Half>
    [[nodiscard]] EJECTA_HD static Vec<T, D> joining(int corner, Area area, Half half_of_cell) {
        Vec<T, D> g;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            g[a] = digit(corner, 2, a) == 1 ? -area(a) : area(a);
            EJECTA_UNROLL
            for (int b = 0; b < D; ++b) {
                if (b != a) g[a] *= half_of_cell(digit(corner, 2, b), b);
            }
        }
        return g;
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD static T factor(const Lanes& lanes, const Factors& tables,
                                            const Vec<Index, D>& at, int a) {
        return a == 0 ? lanes.load_along_x(tables[0], at[0]) : splat<T>(tables[a][at[a]]);
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD static auto product(const Lanes& lanes, const Factors& tables,
                                                const Vec<Index, D>& at) {
        auto result = factor(lanes, tables, at, 0);
        EJECTA_UNROLL
        for (int a = 1; a < D; ++a) result *= factor(lanes, tables, at, a);
        return result;
    }
};

}  // namespace ejecta::pic
