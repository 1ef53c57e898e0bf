// Thinning out crowded cells. Mass, momentum, energy and the centre of mass are kept.
#pragma once

#include <limits>

#include "binning/columns.hpp"
#include "pic/readout/probe.hpp"

namespace ejecta::pic {

/// An offset that rounding cannot carry into the next cell.
template <class Real>
EJECTA_HD Real inside_cell(double offset) {
    return clamp(static_cast<Real>(offset), Real{0}, 1 - std::numeric_limits<Real>::epsilon() / 2);
}

/// Writes the particles in their new order, each as an offset within the cell that holds it.
template <class ParticleArrays, int D>
struct Rehome {
    static constexpr const char* kName = "rehome";
    GridIndex<D> grid_index;
    ParticleArrays from;
    ParticleArrays to;
    const Index* order;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        auto p = binning::gather(lanes, from, lanes.sources(order));
        const auto place = grid_index.locate(p.cell, p.offset);
        p.cell = place.cell;
        p.offset = place.fraction;
        binning::store(lanes, to, p);
    }
};

template <class Real>
EJECTA_HD double share_of_joint_mass(Real mass, Real other_mass) {
    return static_cast<double>(other_mass) /
           (static_cast<double>(mass) + static_cast<double>(other_mass));
}

/// Joins `other` to `into`, and returns its share of the joint mass.
template <class Real, int D>
EJECTA_HD double absorb(Marker<binning::Values, Real, D>& into,
                        const Marker<binning::Values, Real, D>& other) {
    const double share = share_of_joint_mass(into.mass, other.mass);
    for (int a = 0; a < D; ++a) {
        auto offset = static_cast<double>(into.offset[a]);
        blend(offset, static_cast<double>(other.offset[a]), share);
        into.offset[a] = inside_cell<Real>(offset);
    }
    into.mass += other.mass;
    return share;
}

template <class Real, int D>
EJECTA_HD void finish_merge(Marker<binning::Values, Real, D>& /*joint*/, Index /*absorbed*/) {}

/// Cuts each cell that has more particles than `boxes` into that many boxes, and joins the
/// particles of one material that share a box. A lattice thus stays a lattice. Those absorbed are
/// left with no mass, and are counted.
template <class ParticleArrays, int D>
struct MergeCrowded {
    static constexpr const char* kName = "merge_crowded";
    ParticleArrays particles;
    binning::Columns optional_fields;
    const Index* start;
    Vec<Index, D> boxes;
    Tracers tracers;

    EJECTA_HD Vec<double, 1> operator()(Index cell) const {
        const Index end = start[cell + 1];
        Index box_count = 1;
        for (int a = 0; a < D; ++a) box_count *= boxes[a];
        if (end - start[cell] <= box_count) return {0};

        Index absorbed = 0;
        for (Index first = start[cell]; first < end; ++first) {
            if (!may_merge(first)) continue;
            const Index box = box_of(first);
            const Index earlier = absorbed;
            auto joint = binning::read(particles, first);
            for (Index other = first + 1; other < end; ++other) {
                if (particles.material[other] != joint.material || box_of(other) != box ||
                    !may_merge(other)) {
                    continue;
                }
                optional_fields.merge(first, other,
                                      share_of_joint_mass(joint.mass, particles.mass[other]));
                absorb(joint, binning::read(particles, other));
                particles.mass[other] = 0;
                ++absorbed;
            }
            if (absorbed == earlier) continue;
            finish_merge(joint, absorbed - earlier);
            binning::write(particles, first, joint);
        }
        return {static_cast<double>(absorbed)};
    }

private:
    [[nodiscard]] EJECTA_HD bool may_merge(Index n) const {
        return particles.mass[n] > 0 && !tracers.holds(particles.id[n]);
    }

    [[nodiscard]] EJECTA_HD Index box_of(Index n) const {
        Index box = 0;
        for (int a = 0; a < D; ++a) {
            const double along = static_cast<double>(particles.offset[a][n]) * boxes[a];
            box = box * boxes[a] + static_cast<Index>(clamp(along, 0.0, boxes[a] - 1.0));
        }
        return box;
    }
};

}  // namespace ejecta::pic
