// A very light particle at a free surface would be flung off, and would then set the time step. So
// such slivers go to their region's other particles in the cell, or failing those in the next cell.
// These grow and shift so as to keep the volume and its centroid.
#pragma once

#include "exec/math.hpp"

namespace ejecta::pic {

/// A volume, and its moment about a cell's lower corner.
template <int D>
struct Lump {
    double volume = 0;
    Vec<double, D> moment{};

    void add(double more, const Vec<double, D>& offset) {
        volume += more;
        for (int a = 0; a < D; ++a) moment[a] += more * offset[a];
    }

    [[nodiscard]] Vec<double, D> centroid() const {
        Vec<double, D> offset;
        for (int a = 0; a < D; ++a) offset[a] = moment[a] / volume;
        return offset;
    }
};

/// What one region has in one cell.
template <int D>
struct Holding {
    int region;
    Lump<D> slivers;
    Lump<D> others;
    bool is_given_away;

    /// The face of the cell that the slivers are nearest: twice its axis, plus one if it is the
    /// upper.
    [[nodiscard]] int nearest_face() const {
        const Vec<double, D> at = slivers.centroid();
        int axis = 0;
        for (int a = 1; a < D; ++a)
            axis = magnitude(at[a] - 0.5) > magnitude(at[axis] - 0.5) ? a : axis;
        return 2 * axis + (at[axis] > 0.5 ? 1 : 0);
    }

    /// Changes one of its particles. The volume of a sliver that has gone becomes zero.
    void settle(bool is_sliver, double& volume, Vec<double, D>& offset) const {
        if (is_given_away || (is_sliver && others.volume > 0)) volume = 0;
        if (is_sliver || slivers.volume == 0) return;
        const double share = slivers.volume / (slivers.volume + others.volume);
        volume /= 1 - share;
        for (int a = 0; a < D; ++a) {
            const double shifted =
                offset[a] + share * (slivers.centroid()[a] - others.centroid()[a]);
            offset[a] = clamp(shifted, offset[a] / 2, (1 + offset[a]) / 2);
        }
    }
};

/// Further regions in one cell keep their slivers.
template <int D>
struct Holdings {
    static constexpr int kMost = 4;
    Vec<Holding<D>, kMost> list;
    int count = 0;

    /// Null if there is none.
    [[nodiscard]] Holding<D>* find(int region) {
        for (int n = 0; n < count; ++n) {
            if (list[n].region == region) return &list[n];
        }
        return nullptr;
    }

    [[nodiscard]] bool can_take(int region) {
        return find(region) != nullptr && find(region)->others.volume > 0;
    }

    void add(int region, double volume, const Vec<double, D>& offset, bool is_sliver) {
        if (find(region) == nullptr && count < kMost) list[count++] = {region, {}, {}, false};
        if (Holding<D>* own = find(region))
            (is_sliver ? own->slivers : own->others).add(volume, offset);
    }
};

}  // namespace ejecta::pic
