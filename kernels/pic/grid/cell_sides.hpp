// The size of a particle's cell, on a grid whose cells are not all one cube.
//
// An offset that lies outside its cell is measured in the neighbour's length. So a position keeps
// its meaning when whole cells are taken from the offset, and only a move must convert.
#pragma once

#include "exec/math.hpp"

namespace ejecta::pic {

/// Along one axis.
template <class T>
struct CellSide {
    T inverse;
    T side;
    Vec<T, 2> neighbour_excess;  ///< the lower and the upper neighbour's side over this, less one
    Vec<T, 2> own_excess;        ///< this side over theirs, less one

    /// An offset, moved on by a distance in this cell's lengths.
    [[nodiscard]] EJECTA_HD T moved(T offset, T distance) const {
        return from_own_lengths(rescaled(offset, neighbour_excess) + distance);
    }

    [[nodiscard]] EJECTA_HD T from_own_lengths(T offset) const {
        return rescaled(offset, own_excess);
    }

private:
    [[nodiscard]] EJECTA_HD static T rescaled(T offset, const Vec<T, 2>& excess) {
        return offset + min(offset, T{}) * excess[0] + max(offset - 1, T{}) * excess[1];
    }
};

inline constexpr int kCellSideTables = 6;

/// In the order of CellSide's members.
constexpr Vec<double, kCellSideTables> cell_side_entries(double below, double own, double above) {
    return {1 / own, own, below / own - 1, above / own - 1, own / below - 1, own / above - 1};
}

/// The tables of one axis, end to end, by coordinate.
template <class Real>
struct CellSideTables {
    const Real* first = nullptr;  ///< null if all cells are one cube
    Index pitch = 0;
    Index last = 0;

    /// Only the first `Wanted` members are filled.
    template <class T, int Wanted = kCellSideTables, class I>
    [[nodiscard]] EJECTA_HD CellSide<T> at(I coordinate) const {
        Vec<T, kCellSideTables> found{};
        look_up<Wanted>(first, pitch, last, coordinate, found.data());
        return {found[0], found[1], {found[2], found[3]}, {found[4], found[5]}};
    }
};

template <class T, std::size_t D>
EJECTA_HD T largest(const std::array<T, D>& values) {
    T most = values[0];
    EJECTA_UNROLL
    for (std::size_t a = 1; a < D; ++a) most = max(most, values[a]);
    return most;
}

/// The change of velocity across a cell that the artificial viscosity answers. It is the divergence
/// times the least side, and in compression more for each longer side along which the velocity
/// falls. `drop` is that fall across the cell.
template <class T, std::size_t D>
EJECTA_HD T jump_across(T divergence, const std::array<T, D>& drop,
                        const std::array<T, D>& inverse_side) {
    T whole = empty_sum<T>();
    T rate = empty_sum<T>();
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a) {
        whole += max(drop[a], T{});
        rate += max(drop[a], T{}) * inverse_side[a];
    }
    const T least = 1 / largest(inverse_side);
    // It fades as the squeeze turns to shear. Before that it must not answer a slight flow across
    // the short side, which would be unstable with so long a length.
    const T share = clamp(-2 * divergence / rate, ScalarOf<T>{0}, ScalarOf<T>{1});
    return least * divergence - share * (whole - least * rate);
}

}  // namespace ejecta::pic
