// The pieces into which surfaces cut a particle's box.
#pragma once

#include "pic/seeding/region.hpp"

namespace ejecta::pic {

/// The part of a box that one region owns. Lengths are in cells, from the cell's lower corner.
template <int D>
struct Piece {
    int region;
    double volume;  ///< in rings, times the radius
    Vec<double, D> moment;
    Vec<double, D> second_moment;
    Vec<double, D> inner_point;  ///< its centroid may lie outside it
    double inner_weight;

    [[nodiscard]] double centroid(int a) const { return moment[a] / volume; }

    /// Of the uniform bar that has its spread.
    [[nodiscard]] double length(int a) const {
        return sqrt(12 * max(second_moment[a] / volume - square(centroid(a)), 0.0));
    }
};

template <int D>
struct Pieces {
    static constexpr int kMost = 12;  ///< further regions in one box give their part to the last
    Vec<Piece<D>, kMost> list;
    int count = 0;

    [[nodiscard]] Piece<D>& of(int region) {
        for (int n = 0; n < count; ++n) {
            if (list[n].region == region) return list[n];
        }
        if (count < kMost) list[count++] = {region, 0, {}, {}, {}, 0};
        return list[count - 1];
    }

    /// A piece at a free surface, with under a tenth as much as the vacuum beside it.
    [[nodiscard]] bool is_sliver(int piece) const {
        for (int n = 0; n < count; ++n) {
            if (list[n].region == kVacuum) return 10 * list[piece].volume < list[n].volume;
        }
        return false;
    }

    /// Round-off must not make particles. What they would have held goes to the largest piece.
    void drop_specks() {
        constexpr double kLeastShare = 1e-6;
        int largest = 0;
        for (int n = 1; n < count; ++n)
            largest = list[n].volume > list[largest].volume ? n : largest;
        Piece<D>& heir = list[largest];
        const double least = kLeastShare * heir.volume;
        for (int n = 0; n < count; ++n) {
            if (list[n].volume >= least) continue;
            heir.volume += list[n].volume;
            for (int a = 0; a < D; ++a) {
                heir.moment[a] += list[n].moment[a];
                heir.second_moment[a] += list[n].second_moment[a];
            }
        }
        int kept = 0;
        for (int n = 0; n < count; ++n) {
            if (list[n].volume >= least) list[kept++] = list[n];
        }
        count = kept;
    }
};

}  // namespace ejecta::pic
