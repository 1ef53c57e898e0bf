// Works out the particles of the cells that surfaces cut. It runs on the host, since it branches
// at every turn and would need kilobytes of stack in each thread of a GPU.
#pragma once

#include <algorithm>
#include <vector>

#include "models/pic/setup/geometry.hpp"
#include "models/pic/setup/region_lists.hpp"
#include "models/pic/setup/surfaces/slivers.hpp"
#include "models/pic/setup/surfaces/surface_fit.hpp"

namespace ejecta::pic {

/// It points into the problem.
template <int D>
struct CellCutter : Sites<D> {
    using Site = typename Sites<D>::Site;
    using Sites<D>::curvature, Sites<D>::code, Sites<D>::frame, Sites<D>::is_to_fill,
        Sites<D>::metres_at, Sites<D>::region_count, Sites<D>::regions, Sites<D>::units;

    bool fits_surfaces;  ///< or else a particle is whole or absent, by where its centre falls
    bool mixed_patterns;
    RegionLists<D> lists;

    CellCutter(const Problem& problem, const exec::NodeBox<D>& filled)
        : Sites<D>{.grid_index = grid_index_of<D>(problem),
                   .frame = frame_of<D>(problem),
                   .units = problem.units,
                   .curvature = problem.curvature,
                   .equal_rings = problem.scheme != Scheme::kApic,
                   .regions = problem.regions.data(),
                   .region_count = static_cast<int>(problem.regions.size()),
                   .code = problem.code.data(),
                   .hole = filled},
          fits_surfaces(problem.scheme != Scheme::kRm2628),
          mixed_patterns(std::any_of(regions, regions + region_count,
                                     [&](const Region& region) {
                                         return region.pattern.count != regions[0].pattern.count;
                                     })),
          lists(problem) {
        this->index = lists.on_host();
    }
    CellCutter(const CellCutter&) = delete;
    CellCutter& operator=(const CellCutter&) = delete;
    ~CellCutter() = default;

    /// Returns false, and visits none, if the cell is to have just its one region's pattern.
    template <class Visit>
    bool for_each_cut_site(const Vec<Index, D>& at, Visit visit) const {
        if (!is_to_fill(at)) return false;
        const Claimants nearby = claimants_of(at, {-1, 2});
        if (nearby.are_settled()) return false;
        const Claimants claimants = fit_in(at).claimants(cube({0, 1}), nearby);
        std::vector<std::pair<Site, bool>> pieces;
        Holdings<D> holdings;
        const bool trades = fits_surfaces && nearby.beneath == kVacuum;
        if (!trades && claimants.are_settled()) return false;
        for_each_piece(at, claimants, [&](const Site& site, bool is_sliver) {
            pieces.emplace_back(site, is_sliver);
            if (trades) holdings.add(site.region, site.volume, site.offset, is_sliver);
        });
        if (trades) holdings = after_trading(at, holdings);
        const auto has_slivers = [](const Holding<D>& held) { return held.slivers.volume > 0; };
        if (claimants.are_settled() &&
            std::none_of(holdings.list.begin(), holdings.list.begin() + holdings.count,
                         has_slivers))
            return false;
        for (auto& [site, is_sliver] : pieces) {
            if (const Holding<D>* own = holdings.find(site.region);
                own != nullptr && own->slivers.volume > 0) {
                own->settle(is_sliver, site.volume, site.offset);
                if (fit_in(at).owner(site.offset, claimants) == site.region)
                    site.metres = metres_at(at, site.offset);
            }
            if (site.volume > 0) visit(site);
        }
        return true;
    }

    /// Of the cube that spans this much of a cell along each axis.
    [[nodiscard]] Claimants claimants_of(const Vec<Index, D>& at, Interval span = {0, 1}) const {
        return fit_in(at).claimants(cube(span), {{}, 0, this->index.near(at, region_count)});
    }

private:
    [[nodiscard]] Holdings<D> holdings_in(const Vec<Index, D>& at) const {
        Holdings<D> holdings;
        if (!is_to_fill(at)) return holdings;
        for_each_piece(at, claimants_of(at), [&](const Site& site, bool is_sliver) {
            holdings.add(site.region, site.volume, site.offset, is_sliver);
        });
        return holdings;
    }

    /// A quick test that spares most cells the cutting of their neighbours.
    [[nodiscard]] bool may_give(const Vec<Index, D>& at) const {
        const Claimants middle = claimants_of(at, {0.25, 0.75});
        return middle.are_settled() && middle.beneath == kVacuum;
    }

    /// A cell's, once it has given slivers to its neighbours and taken theirs. Both sides of a gift
    /// work it out, so that cells can be seeded in any order.
    [[nodiscard]] Holdings<D> after_trading(const Vec<Index, D>& at, Holdings<D> own) const {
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
    void for_each_piece(const Vec<Index, D>& at, const Claimants& claimants, Visit visit) const {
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

    [[nodiscard]] static Vec<Interval, D> cube(Interval span) {
        Vec<Interval, D> extent;
        for (Interval& along : extent) along = span;
        return extent;
    }

    [[nodiscard]] SurfaceFit<D> fit_in(const Vec<Index, D>& at) const {
        SurfaceFit<D> fit{regions, code, {}, {}, curvature, this->index.lists != nullptr};
        for (int a = 0; a < D; ++a) {
            fit.lower[a] = frame[a].position(at[a], 0) * units.length;
            fit.side[a] = frame[a].side(at[a]) * units.length;
        }
        return fit;
    }

    /// The finest pattern of the regions that reach into the cell. One pattern serves the whole
    /// cell, so that its particles' volumes add up to the cell's. Only a square lattice has boxes
    /// for a surface to cut.
    [[nodiscard]] Pattern pattern_of(const Vec<Index, D>& at, const Claimants& claimants,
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
        const Candidates candidates = this->index.near(at, region_count);
        for (int n = candidates.count - 1; n >= 0; --n) {
            const int region = candidates[n];
            const Pattern& own = regions[region].pattern;
            for (Index point = 0; point < own.count && own.count > finest.count; ++point) {
                static_cast<void>(site_of(at, own, point, claimants, scratch));
                if (scratch.list[0].region == region) finest = own;
            }
        }
        return finest;
    }

    /// The whole particle at a point of the pattern, and the regions that have its box.
    [[nodiscard]] Site site_of(const Vec<Index, D>& at, const Pattern& pattern, Index point,
                               const Claimants& claimants, Pieces<D>& pieces) const {
        Vec<Interval, D> extent;
        Site site = this->whole_site(at, pattern, point, extent);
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

    [[nodiscard]] Site site_of(const Vec<Index, D>& at, const Piece<D>& piece,
                               const Claimants& claimants) const {
        Site site{piece.region,
                  {},
                  {},
                  piece.volume * mean_radial_weight(curvature, frame[0].side(at[0]), 0),
                  {}};
        for (int a = 0; a < D; ++a) {
            site.offset[a] = piece.centroid(a);
            site.length[a] = piece.length(a);
            site.volume *= frame[a].side(at[a]);
        }
        const bool holds_centroid = fit_in(at).owner(site.offset, claimants) == piece.region;
        site.metres = metres_at(at, holds_centroid ? site.offset : piece.inner_point);
        return site;
    }
};

}  // namespace ejecta::pic
