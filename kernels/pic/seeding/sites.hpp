// Where the regions put their particles in a cell, and the volume that each stands for.
#pragma once

#include "materials/eos/state.hpp"
#include "pic/grid/frame.hpp"
#include "pic/grid/grid_index.hpp"
#include "pic/seeding/region.hpp"
#include "pic/seeding/region_index.hpp"

namespace ejecta::pic {

template <int D>
struct Sites {
    GridIndex<D> grid_index;
    Frame<D> frame;
    eos::Units units;
    int curvature;     ///< see Problem
    bool equal_rings;  ///< whether a cell's rings have equal volumes, rather than equal widths
    const Region* regions;
    int region_count;
    const expression::Instruction* code;
    exec::NodeBox<D> hole;  ///< cells that an earlier grid has filled
    RegionIndex<D> index{};

    /// A point of a cell's pattern, or a piece of its box, and the region that has it.
    struct Site {
        int region;
        Vec<double, D> offset;
        Point metres;  ///< where the region's formulas are read
        double volume;
        Vec<double, D> length;
    };

    /// Of the cells that surfaces cut or border, which the host has worked out, in order of cell.
    const Site* fitted = nullptr;
    const Index* fitted_cell = nullptr;
    Index fitted_count = 0;

    /// Of matter; or else the pieces that obstacles take up.
    template <bool OfObstacles = false, class Visit>
    EJECTA_HD void for_each_site(Index cell, Visit visit) const {
        const Vec<Index, D> at = grid_index.coordinates(cell);
        if (!is_to_fill(at)) return;
        const Index first = first_fitted(cell);
        Index count = first_fitted(cell + 1) - first;
        const int owner = count > 0 ? kVacuum : owner_of_whole(at);
        if (owner != kVacuum) count = regions[owner].pattern.count;
        for (Index n = 0; n < count; ++n) {
            Vec<Interval, D> extent;
            Site site = owner == kVacuum ? fitted[first + n]
                                         : whole_site(at, regions[owner].pattern, n, extent);
            if (owner != kVacuum) site.region = owner;
            if (site.region != kVacuum && regions[site.region].is_obstacle() == OfObstacles)
                visit(site);
        }
    }

    [[nodiscard]] EJECTA_HD bool is_to_fill(const Vec<Index, D>& at) const {
        for (int a = 0; a < D; ++a) {
            if (at[a] < 1 || at[a] > grid_index.cells[a]) return false;
        }
        return !hole.holds(at);
    }

    [[nodiscard]] EJECTA_HD Point metres_at(const Vec<Index, D>& at,
                                            const Vec<double, D>& offset) const {
        Point metres{};
        for (int a = 0; a < D; ++a) metres[a] = frame[a].position(at[a], offset[a]) * units.length;
        return metres;
    }

    /// The particle at a point of the pattern, as yet of no region, and the `extent` of its box.
    [[nodiscard]] EJECTA_HD Site whole_site(const Vec<Index, D>& at, const Pattern& pattern,
                                            Index point, Vec<Interval, D>& extent) const {
        Site site{kVacuum, {}, {}, 1.0 / pattern.count, {}};
        for (int a = 0; a < D; ++a) {
            const Index stratum = pattern.stratum(point, a);
            extent[a] = {1.0 * stratum / pattern.strata, (stratum + 1.0) / pattern.strata};
            site.offset[a] = (stratum + 0.5) / pattern.strata;
            site.volume *= frame[a].side(at[a]);
            site.length[a] = D == 1   ? 1.0 / pattern.count
                             : D == 2 ? 1 / sqrt(1.0 * pattern.count)
                                      : 1 / std::cbrt(1.0 * pattern.count);
        }
        if (curvature > 0) place_ring(at[0], extent[0], site);
        site.metres = metres_at(at, site.offset);
        return site;
    }

private:
    [[nodiscard]] EJECTA_HD Index first_fitted(Index cell) const {
        Index low = 0;
        for (Index high = fitted_count; low < high;) {
            const Index middle = low + (high - low) / 2;
            if (fitted_cell[middle] < cell) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    /// Of a cell that no surface cuts.
    [[nodiscard]] EJECTA_HD int owner_of_whole(const Vec<Index, D>& at) const {
        Vec<double, D> middle;
        for (double& offset : middle) offset = 0.5;
        const Point metres = metres_at(at, middle);
        const Candidates candidates = index.near(at, region_count);
        for (int n = candidates.count - 1; n >= 0; --n) {
            if (regions[candidates[n]].shape.holds(code, D, metres)) return candidates[n];
        }
        return kVacuum;
    }

    /// A particle stands for a ring or a shell, and sits at its centroid. `extent` comes as a share
    /// of the cell's rings, and leaves as one of its width.
    EJECTA_HD void place_ring(Index column, Interval& extent, Site& site) const {
        const double inner = frame[0].position(column, 0);
        const double outer = frame[0].position(column, 1);
        const double side = frame[0].side(column);
        const auto edge = [&](double part) {
            if (!equal_rings) return inner + part * side;
            return curvature == 1 ? sqrt(square(inner) + part * (outer - inner) * (outer + inner))
                                  : std::cbrt((1 - part) * inner * square(inner) +
                                              part * outer * square(outer));
        };
        const double middle = (edge(extent.low) + edge(extent.high)) / 2;
        const double width = edge(extent.high) - edge(extent.low);
        site.offset[0] = (middle + centroid_beyond_middle(curvature, middle, width) - inner) / side;
        site.volume *= equal_rings ? mean_radial_weight(curvature, (inner + outer) / 2, side)
                                   : mean_radial_weight(curvature, middle, width);
        extent = {(edge(extent.low) - inner) / side, (edge(extent.high) - inner) / side};
    }
};

}  // namespace ejecta::pic
