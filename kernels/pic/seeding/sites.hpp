// Where the regions put their particles in a cell, and the volume that each stands for.
#pragma once

#include "materials/eos/state.hpp"
#include "pic/seeding/slivers.hpp"
#include "pic/seeding/surface_fit.hpp"

namespace ejecta::pic {

/// Where the grid lies, in the solver's units.
template <int D>
struct Frame {
    Vec<double, D> lower;
    Vec<double, D> side;

    [[nodiscard]] EJECTA_HD double position(int a, Index coordinate, double offset) const {
        return lower[a] + (coordinate - 1 + offset) * side[a];
    }
};

template <int D>
struct Sites {
    GridIndex<D> grid_index;
    Frame<D> frame;
    eos::Units units;
    bool axisymmetric;
    bool equal_rings;    ///< whether a cell's rings have equal volumes, rather than equal widths
    bool fits_surfaces;  ///< or else a particle is whole or absent, by where its centre falls
    const Region* regions;
    int region_count;
    bool mixed_patterns;
    const expression::Instruction* code;
    exec::NodeBox<D> hole;  ///< cells that an earlier grid has filled

    /// A point of a cell's pattern, or a piece of its box, and the region that has it.
    struct Site {
        int region;
        Vec<double, D> offset;
        Point metres;  ///< where the region's formulas are read
        double volume;
        Vec<double, D> length;
    };

    template <class Visit>
    EJECTA_HD void for_each_site(Index cell, Visit visit) const {
        const Vec<Index, D> at = grid_index.coordinates(cell);
        if (region_count == 0 || !is_to_fill(at)) return;
        const Claimants nearby = claimants_of(at, {-1, 2});
        if (nearby.are_settled() && nearby.beneath == kVacuum) return;
        Holdings<D> holdings;
        if (fits_surfaces && nearby.beneath == kVacuum) holdings = traded_holdings(at);
        const Claimants claimants = fit_in(at).claimants(cube({0, 1}), nearby);
        for_each_piece(at, claimants, [&](Site site, bool is_sliver) {
            if (const Holding<D>* own = holdings.find(site.region);
                own != nullptr && own->slivers.volume > 0) {
                own->settle(is_sliver, site.volume, site.offset);
                if (fit_in(at).owner(site.offset, claimants) == site.region)
                    site.metres = metres_at(at, site.offset);
            }
            if (site.volume > 0) visit(site);
        });
    }

    /// Of the cube that spans this much of a cell along each axis.
    [[nodiscard]] EJECTA_HD Claimants claimants_of(const Vec<Index, D>& at,
                                                   Interval span = {0, 1}) const {
        return fit_in(at).claimants(cube(span), {{}, 0, region_count - 1});
    }

private:
    [[nodiscard]] EJECTA_HD bool is_to_fill(const Vec<Index, D>& at) const {
        for (int a = 0; a < D; ++a) {
            if (at[a] < 1 || at[a] > grid_index.cells[a]) return false;
        }
        return !hole.holds(at);
    }

    [[nodiscard]] EJECTA_HD_OUTLINED Holdings<D> holdings_in(const Vec<Index, D>& at) const {
        Holdings<D> holdings;
        if (!is_to_fill(at)) return holdings;
        for_each_piece(at, claimants_of(at), [&](const Site& site, bool is_sliver) {
            holdings.add(site.region, site.volume, site.offset, is_sliver);
        });
        return holdings;
    }

    /// A quick test that spares most cells the cutting of their neighbours.
    [[nodiscard]] EJECTA_HD bool may_give(const Vec<Index, D>& at) const {
        const Claimants middle = claimants_of(at, {0.25, 0.75});
        return middle.are_settled() && middle.beneath == kVacuum;
    }

    /// A cell's, once it has given slivers to its neighbours and taken theirs. Both sides of a gift
    /// work it out, so that cells can be seeded in any order.
    [[nodiscard]] EJECTA_HD_OUTLINED Holdings<D> traded_holdings(const Vec<Index, D>& at) const {
        Holdings<D> own = holdings_in(at);
        for (int face = 0; face < 2 * D; ++face) {
            const int step = face % 2 == 0 ? -1 : 1;
            Vec<Index, D> beside = at;
            beside[face / 2] += step;
            for (int n = 0; n < own.count; ++n) {
                Holding<D>& held = own.list[n];
                if (held.others.volume == 0 && held.nearest_face() == face)
                    held.is_given_away = may_give(at) && holdings_in(beside).can_take(held.region);
            }
            if (own.count == 0 || !may_give(beside)) continue;
            const Holdings<D> theirs = holdings_in(beside);
            for (int n = 0; n < theirs.count; ++n) {
                const Holding<D>& gift = theirs.list[n];
                if (gift.others.volume > 0 || gift.nearest_face() != (face ^ 1) ||
                    !own.can_take(gift.region))
                    continue;
                Vec<double, D> offset = gift.slivers.centroid();
                offset[face / 2] += step;
                own.find(gift.region)->slivers.add(gift.slivers.volume, offset);
            }
        }
        return own;
    }

    /// Calls `visit(site, is_sliver)`.
    template <class Visit>
    EJECTA_HD void for_each_piece(const Vec<Index, D>& at, const Claimants& claimants,
                                  Visit visit) const {
        if (claimants.are_settled() && claimants.beneath == kVacuum) return;
        Pieces<D> pieces;
        const Pattern pattern = pattern_of(at, claimants, pieces);
        for (Index point = 0; point < pattern.count; ++point) {
            const Site whole = site_of(at, pattern, point, claimants, pieces);
            for (int n = 0; n < pieces.count; ++n) {
                const Piece<D>& piece = pieces.list[n];
                if (piece.region == kVacuum) continue;
                Site site = pieces.count == 1 ? whole : site_of(at, piece, claimants);
                site.region = piece.region;
                visit(site, pieces.is_sliver(n));
            }
        }
    }

    [[nodiscard]] EJECTA_HD static Vec<Interval, D> cube(Interval span) {
        Vec<Interval, D> extent;
        for (Interval& along : extent) along = span;
        return extent;
    }

    [[nodiscard]] EJECTA_HD SurfaceFit<D> fit_in(const Vec<Index, D>& at) const {
        SurfaceFit<D> fit{regions, code, {}, {}, axisymmetric};
        for (int a = 0; a < D; ++a) {
            fit.lower[a] = frame.position(a, at[a], 0) * units.length;
            fit.side[a] = frame.side[a] * units.length;
        }
        return fit;
    }

    [[nodiscard]] EJECTA_HD Point metres_at(const Vec<Index, D>& at,
                                            const Vec<double, D>& offset) const {
        Point metres{};
        for (int a = 0; a < D; ++a) metres[a] = frame.position(a, at[a], offset[a]) * units.length;
        return metres;
    }

    /// The finest pattern of the regions that reach into the cell. One pattern serves the whole
    /// cell, so that its particles' volumes add up to the cell's. Only a square lattice has boxes
    /// for a surface to cut.
    [[nodiscard]] EJECTA_HD Pattern pattern_of(const Vec<Index, D>& at, const Claimants& claimants,
                                               Pieces<D>& scratch) const {
        if (claimants.are_settled()) return regions[claimants.beneath].pattern;
        if (!mixed_patterns && (!fits_surfaces || regions[0].pattern.is_square(D)))
            return regions[0].pattern;
        Pattern finest{0};
        if (fits_surfaces) {
            fit_in(at).cut(cube({0, 1}), claimants, scratch);
            for (int n = 0; n < scratch.count; ++n) {
                const int region = scratch.list[n].region;
                if (region != kVacuum && regions[region].pattern.count > finest.count)
                    finest = regions[region].pattern;
            }
            return scratch.count > 1 ? finest.squared_off(D) : finest;
        }
        for (int region = region_count - 1; region >= 0; --region) {
            const Pattern& own = regions[region].pattern;
            for (Index point = 0; point < own.count && own.count > finest.count; ++point) {
                static_cast<void>(site_of(at, own, point, claimants, scratch));
                if (scratch.list[0].region == region) finest = own;
            }
        }
        return finest;
    }

    /// The whole particle at a point of the pattern, and the regions that have its box.
    [[nodiscard]] EJECTA_HD Site site_of(const Vec<Index, D>& at, const Pattern& pattern,
                                         Index point, const Claimants& claimants,
                                         Pieces<D>& pieces) const {
        Site site{kVacuum, {}, {}, 1.0 / pattern.count, {}};
        Vec<Interval, D> extent;
        for (int a = 0; a < D; ++a) {
            const Index stratum = pattern.stratum(point, a);
            extent[a] = {1.0 * stratum / pattern.strata, (stratum + 1.0) / pattern.strata};
            site.offset[a] = (stratum + 0.5) / pattern.strata;
            site.volume *= frame.side[a];
            site.length[a] = D == 1   ? 1.0 / pattern.count
                             : D == 2 ? 1 / sqrt(1.0 * pattern.count)
                                      : 1 / std::cbrt(1.0 * pattern.count);
        }
        if (axisymmetric) place_ring(at[0], extent[0], site);
        site.metres = metres_at(at, site.offset);

        pieces.count = 1;
        pieces.list[0].region = claimants.beneath;
        if (claimants.are_settled()) return site;
        const SurfaceFit<D> fit = fit_in(at);
        const Claimants own =
            fits_surfaces && pattern.is_square(D) ? fit.claimants(extent, claimants) : claimants;
        if (own.are_settled() || !fits_surfaces || !pattern.is_square(D)) {
            pieces.list[0].region = fit.owner(site.offset, own);
        } else {
            fit.cut(extent, own, pieces);
        }
        return site;
    }

    [[nodiscard]] EJECTA_HD Site site_of(const Vec<Index, D>& at, const Piece<D>& piece,
                                         const Claimants& claimants) const {
        Site site{piece.region, {}, {}, piece.volume * (axisymmetric ? frame.side[0] : 1), {}};
        for (int a = 0; a < D; ++a) {
            site.offset[a] = piece.centroid(a);
            site.length[a] = piece.length(a);
            site.volume *= frame.side[a];
        }
        const bool holds_centroid = fit_in(at).owner(site.offset, claimants) == piece.region;
        site.metres = metres_at(at, holds_centroid ? site.offset : piece.inner_point);
        return site;
    }

    /// A particle stands for a ring, and sits at its centroid. `extent` comes as a share of the
    /// cell's rings, and leaves as one of its width.
    EJECTA_HD void place_ring(Index column, Interval& extent, Site& site) const {
        const double inner = frame.position(0, column, 0);
        const double outer = frame.position(0, column, 1);
        const auto edge = [&](double part) {
            return equal_rings ? sqrt(square(inner) + part * (outer - inner) * (outer + inner))
                               : inner + part * frame.side[0];
        };
        const double middle = (edge(extent.low) + edge(extent.high)) / 2;
        const double width = edge(extent.high) - edge(extent.low);
        site.offset[0] = (middle + square(width) / (12 * middle) - inner) / frame.side[0];
        site.volume *= equal_rings ? (inner + outer) / 2 : middle;
        extent = {(edge(extent.low) - inner) / frame.side[0],
                  (edge(extent.high) - inner) / frame.side[0]};
    }
};

}  // namespace ejecta::pic
