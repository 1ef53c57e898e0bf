// The grid's indexing, and the boundary conditions as a particle meets them.
//
// Particles live in cells 1 to cells[a] of each axis, inside one layer of ghost cells. Corner k is
// the lower corner of cell k, so centres and corners share one index, with the first axis fastest.
// A position is a cell and an offset from its lower corner, in cells.
#pragma once

#include "exec/kernel.hpp"
#include "exec/math.hpp"

namespace ejecta::pic {

/// The axis of symmetry is a wall.
enum class Boundary : std::uint8_t { kWall, kOpen, kPeriodic };

template <class T, int D>
struct SplitOffset {
    Vec<T, D> fraction;  ///< of the way across the cell that holds a position
    Vec<T, D> shift;     ///< whole cells from the old cell to that one
};

/// Right for any position that is not beyond a wall.
template <class T, std::size_t D>
EJECTA_HD SplitOffset<T, D> split_offset(const std::array<T, D>& offset) {
    SplitOffset<T, D> split;
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a) {
        split.shift[a] = floor(offset[a]);
        split.fraction[a] = offset[a] - split.shift[a];
    }
    return split;
}

template <class T, class I, int D>
struct Place : SplitOffset<T, D> {
    I cell;
    Vec<I, D> coordinate;
    decltype(T{} < T{}) outside;
    decltype(T{} < T{}) is_bent;  ///< by a wall, so that `split_offset` would differ
};

template <int D>
struct GridIndex {
    static constexpr int kCorners = power(2, D);
    static constexpr int kCentres = power(3, D);

    Vec<Index, D> cells;
    Vec<Index, D> stride;
    Index nodes;
    Vec<Vec<Boundary, 2>, D> boundaries;
    Vec<Vec<bool, 2>, D> is_non_reflecting;  ///< see non_reflecting_sides.hpp

    [[nodiscard]] exec::NodeBox<D> all_nodes() const { return box(0, 2); }
    [[nodiscard]] exec::NodeBox<D> all_corners() const { return box(1, 1); }
    [[nodiscard]] exec::NodeBox<D> real_cells() const { return box(1, 0); }

    /// From a cell to one of its corners; bit a of `corner` is set for the upper one on axis a.
    [[nodiscard]] EJECTA_HD Distance to_corner(int corner) const { return step<2>(corner, 0); }
    /// From a cell to one of the 3^D centres round it.
    [[nodiscard]] EJECTA_HD Distance to_centre(int centre) const { return step<3>(centre, -1); }

    /// A field at one of the corners of the cells in a window, or at one of the centres round them.
    template <class Window, class Real>
    [[nodiscard]] EJECTA_HD auto at_corner(const Window& window, const Real* field,
                                           int corner) const {
        const int along_x = digit(corner, 2, 0);
        return window.load(field + to_corner(corner - along_x), along_x);
    }

    template <class Window, class Real>
    [[nodiscard]] EJECTA_HD auto at_centre(const Window& window, const Real* field,
                                           int centre) const {
        const int along_x = digit(centre, 3, 0) - 1;
        return window.load(field + to_centre(centre - along_x), along_x);
    }

    template <class I>
    [[nodiscard]] EJECTA_HD Vec<I, D> coordinates(I cell) const {
        Vec<I, D> at;
        EJECTA_UNROLL
        for (int a = D - 1; a > 0; --a) {
            at[a] = quotient(cell, stride[a]);
            cell -= times(at[a], stride[a]);
        }
        at[0] = cell;
        return at;
    }

    /// Also of a node in one of the few rows that a rank may keep below the grid's first.
    [[nodiscard]] EJECTA_HD Vec<Index, D> unrolled_coordinates(Index node) const {
        const Index rows_below = node < 0 ? groups_of(stride[D - 1], -node) : 0;
        Vec<Index, D> at = coordinates(node + rows_below * stride[D - 1]);
        at[D - 1] -= rows_below;
        return at;
    }

    /// Of each lane of a kernel over nodes, whose first lane is `at`.
    template <class Lanes, class I = typename Lanes::Ints>
    [[nodiscard]] EJECTA_HD static I lane_coordinate(const Vec<Index, D>& at, int a) {
        return at[a] + (a == 0 ? Lanes::lane_numbers() : I{});
    }

    /// An offset that lies beyond a wall, mirrored back.
    template <class T, class I>
    [[nodiscard]] EJECTA_HD T reflect(int a, I coordinate, T offset) const {
        if (boundaries[a][0] == Boundary::kWall)
            offset = max(2 * low_end<T>(coordinate) - offset, offset);
        if (boundaries[a][1] == Boundary::kWall) {
            offset = min(2 * high_end<T>(a, coordinate) - offset, offset);
        }
        return offset;
    }

    [[nodiscard]] EJECTA_HD bool has(Boundary kind) const {
        bool found = false;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            found = found || boundaries[a][0] == kind || boundaries[a][1] == kind;
        return found;
    }

    [[nodiscard]] EJECTA_HD bool is_mirror(int a, int end) const {
        return boundaries[a][end] == Boundary::kWall && !is_non_reflecting[a][end];
    }
    [[nodiscard]] EJECTA_HD bool has_mirror(int a) const {
        return is_mirror(a, 0) || is_mirror(a, 1);
    }

    /// Bit a is set if a cell's corner lies on a non-reflecting side across axis a.
    [[nodiscard]] EJECTA_HD int non_reflecting_axes(const Vec<Index, D>& cell, int corner) const {
        int axes = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const int end = digit(corner, 2, a);
            if (is_non_reflecting[a][end] && cell[a] == (end == 0 ? 1 : cells[a])) axes |= 1 << a;
        }
        return axes;
    }

    /// Whether the centres beyond a side move on their own, and are not images of others.
    [[nodiscard]] EJECTA_HD bool has_free_ghosts(int a, int end) const {
        return boundaries[a][end] == Boundary::kOpen && !is_non_reflecting[a][end];
    }

    /// The distance in cells to the nearer wall, or more than a cell if there is none.
    template <class Real>
    [[nodiscard]] EJECTA_HD Real to_wall(int a, Index coordinate, Real offset) const {
        const Real below =
            boundaries[a][0] == Boundary::kWall ? offset - low_end<Real>(coordinate) : 2;
        const Real above =
            boundaries[a][1] == Boundary::kWall ? high_end<Real>(a, coordinate) - offset : 2;
        return min(below, above);
    }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD auto beyond_open_boundary(const Vec<I, D>& at,
                                                      const Vec<T, D>& offset) const {
        decltype(T{} < T{}) beyond{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if (boundaries[a][0] == Boundary::kOpen)
                beyond = beyond || offset[a] < low_end<T>(at[a]);
            if (boundaries[a][1] == Boundary::kOpen)
                beyond = beyond || offset[a] >= high_end<T>(a, at[a]);
        }
        return beyond;
    }

    /// The cell that holds a position. It is a real cell whatever the offset, NaN included.
    template <class T, class I>
    [[nodiscard]] EJECTA_HD Place<T, I, D> locate(I cell, const Vec<T, D>& offset) const {
        return locate(cell, coordinates(cell), offset);
    }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD Place<T, I, D> locate(I cell, const Vec<I, D>& from,
                                                  const Vec<T, D>& offset) const {
        Place<T, I, D> place{
            split_offset(offset), cell, {}, decltype(T{} < T{}){}, decltype(T{} < T{}){}};
        auto within = !place.outside;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            constexpr ScalarOf<T> kFar = 0x1p30;  // beyond any grid, as NaN must be too
            const I shift = convert<I>(clamp(place.shift[a], -kFar, kFar));
            place.coordinate[a] = from[a] + shift;
            place.cell += a == 0 ? shift : times(shift, stride[a]);
            within = within && place.coordinate[a] > 0 && place.coordinate[a] <= cells[a];
        }
        if (any(!within)) [[unlikely]]
            return locate_across_boundaries(from, offset);
        return place;
    }

private:
    /// For a position within the grid it gives the same bits as the short way above.
    template <class T, class I>
    [[nodiscard]] EJECTA_HD Place<T, I, D> locate_across_boundaries(const Vec<I, D>& from,
                                                                    const Vec<T, D>& offset) const {
        Place<T, I, D> place;
        place.outside = beyond_open_boundary(from, offset);
        place.cell = I{};
        place.is_bent = decltype(place.is_bent){};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            // A spoiled particle stays in its cell, where the diagnosis can find it.
            const T inside =
                reflect(a, from[a], nan_unless_finite(offset[a]) == 0 ? offset[a] : splat<T>(0.5F));
            I& to = place.coordinate[a];
            if (boundaries[a][0] == Boundary::kPeriodic) {
                const auto length = static_cast<ScalarOf<T>>(cells[a]);
                place.shift[a] = clamp(floor(inside), -length, length);
                to = from[a] + convert<I>(place.shift[a]);
                to = to < 1 ? to + cells[a] : to;
                to = to > cells[a] ? to - cells[a] : to;
            } else {
                place.shift[a] =
                    clamp(floor(inside), low_end<T>(from[a]), high_end<T>(a, from[a]) - 1);
                to = from[a] + convert<I>(place.shift[a]);
            }
            to = clamp(to, 1, cells[a]);  // single precision cannot count more than 2^24 cells
            place.fraction[a] = inside - place.shift[a];
            place.is_bent =
                place.is_bent || inside != offset[a] || place.shift[a] != floor(offset[a]);
            place.cell += a == 0 ? to : times(to, stride[a]);
        }
        return place;
    }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD static T low_end(I coordinate) {
        return convert<T>(1 - coordinate);
    }

    template <class T, class I>
    [[nodiscard]] EJECTA_HD T high_end(int a, I coordinate) const {
        return convert<T>(cells[a] + 1 - coordinate);
    }

    template <int Base>
    [[nodiscard]] EJECTA_HD Distance step(int node, int first) const {
        Distance distance = digit(node, Base, 0) + first;
        EJECTA_UNROLL
        for (int a = 1; a < D; ++a)
            distance += (digit(node, Base, a) + first) * Distance{stride[a]};
        return distance;
    }

    [[nodiscard]] exec::NodeBox<D> box(Index first, Index extra) const {
        exec::NodeBox<D> nodes_of{{}, {}, stride};
        for (int a = 0; a < D; ++a) {
            nodes_of.first[a] = first;
            nodes_of.extent[a] = cells[a] + extra;
        }
        return nodes_of;
    }
};

}  // namespace ejecta::pic
