// The grid-to-particle transfer for the bodies' particles beside a mixed centre. An item is a site,
// for its cell. See pic/apic/handover.hpp.
#pragma once

#include "pic/apic/handover.hpp"
#include "pic/contact/sites.hpp"

namespace ejecta::pic::contact {

template <class Real, int D>
struct CellsInContact {
    SiteList<Real, D> sites;
    TileGrid<D> tiles;
    const CellBin* bins;
    NodeMask occupied;
    const std::uint8_t* body_of;
    std::uint8_t* is_handed;  ///< by slot

    /// Those that are awake.
    [[nodiscard]] EJECTA_HD Span slots_of(const Site<Real, D>& site) const {
        return has_bit(occupied.tile(tiles.tile_of(site.at)), site.at[0] % kTileCells)
                   ? bins[site.node].slots
                   : Span();
    }

    [[nodiscard]] EJECTA_HD auto at_corners(Index node, int body) const {
        Vec<Index, GridIndex<D>::kCorners> own;
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner)
            own[corner] = sites.find_or_none(
                node + static_cast<Index>(tiles.grid_index.to_corner(corner)), body);
        return own;
    }
};

/// Before Move.
template <class Real, int D>
struct HandMotion {
    static constexpr const char* kName = "hand_motion";
    CellsInContact<Real, D> cells;
    StepConstants<Real, D> constants;
    apic::Grid<Real, D> grid;
    const Real* firm_over_loose;
    apic::Particles<Real, D> from;
    apic::Particles<Real, D> to;
    const Index* order;

    EJECTA_HD void operator()(Index n) const {
        const Site<Real, D>& site = cells.sites.sites[n];
        const Span slots = cells.slots_of(site);
        if (slots.size() == 0 || !is_beside_mixed(site.node)) return;
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
            const int body = cells.sites.bodies[k].body;
            const auto is_own = [&](Index slot) {
                return cells.body_of[from.material[order[slot]]] == body;
            };
            Index slot = slots.first;
            while (slot < slots.end && !is_own(slot)) ++slot;
            if (slot == slots.end) continue;
            const Centres centres = centres_of(site.node, body);
            const auto corners = cells.at_corners(site.node, body);
            for (; slot < slots.end; ++slot) {
                if (is_own(slot)) hand(slot, centres, corners);
            }
        }
    }

private:
    using Lane = exec::ScalarLane<Real>;
    static constexpr int kCentres = GridIndex<D>::kCentres;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    /// As apic::SharedCentres.
    struct Centres {
        const HandMotion& kernel;
        Index node;
        Vec<Index, kCentres> own;

        [[nodiscard]] EJECTA_HD Index at(int centre) const {
            return node + static_cast<Index>(kernel.constants.grid_index.to_centre(centre));
        }
        [[nodiscard]] EJECTA_HD const BodyAtSite<Real, D>& body(int centre) const {
            return kernel.cells.sites.bodies[own[centre]];
        }
        [[nodiscard]] EJECTA_HD Real smoothing(int centre) const {
            return kernel.grid.smoothing[at(centre)];
        }
        [[nodiscard]] EJECTA_HD Real before(int a, int centre) const {
            return kernel.grid.velocity[a][at(centre)] + body(centre).before[a];
        }
        [[nodiscard]] EJECTA_HD Real after(int a, int centre) const {
            return kernel.grid.new_velocity[a][at(centre)] + body(centre).after[a];
        }
        [[nodiscard]] EJECTA_HD Real mean(int a, int centre) const {
            return kernel.grid.mean_velocity[a][at(centre)] + body(centre).mean[a];
        }
    };

    [[nodiscard]] EJECTA_HD bool is_beside_mixed(Index node) const {
        for (int centre = 0; centre < kCentres; ++centre) {
            if (cells.sites
                    .bodies_at(node + static_cast<Index>(constants.grid_index.to_centre(centre)))
                    .size() > 1)
                return true;
        }
        return false;
    }

    [[nodiscard]] EJECTA_HD Centres centres_of(Index node, int body) const {
        Centres centres{*this, node, {}};
        EJECTA_UNROLL
        for (int centre = 0; centre < kCentres; ++centre)
            centres.own[centre] = cells.sites.find_or_none(centres.at(centre), body);
        return centres;
    }

    EJECTA_HD_FLAT void hand(Index slot, const Centres& centres,
                             const Vec<Index, kCorners>& corners) const {
        const Lane lane(order[slot]);
        const auto p = binning::load(lane, from);
        const Vec<Real, D> fraction = apic::midpoint_fraction(constants, from, order[slot]);
        apic::HandedMotion<Real, D> motion{apic::take_velocity(lane, centres, fraction, p), {}};
        const auto centre_weights = shape_functions_at<3>(fraction);
        EJECTA_UNROLL
        for (int centre = 0; centre < kCentres; ++centre)
            motion.taken.heat += centre_weights[centre] * centres.body(centre).heat;

        const bool is_firm =
            firm_over_loose != nullptr && constants.materials.is_firm(lane, p.material, p.volume);
        const auto corner_weights = shape_functions_at<2>(fraction);
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Real weight =
                corner_weights[corner] *
                (is_firm ? firm_over_loose[centres.node + constants.grid_index.to_corner(corner)]
                         : 1);
            const apic::Divergences<Real>& own =
                cells.sites.bodies[corners[corner]].rates.divergence;
            motion.divergences.mean += weight * own.mean;
            motion.divergences.viscous += weight * own.viscous;
            motion.divergences.end += weight * own.end;
        }
        motion.each(to, [&](Real* array, Real value) { array[slot] = value; });
        cells.is_handed[slot] = 1;
    }
};

/// Between Move and UpdateStress.
template <class Real, int D>
struct HandRates {
    static constexpr const char* kName = "hand_rates";
    CellsInContact<Real, D> cells;
    const std::uint8_t* material;  ///< of the moved particles
    Vec<Real*, D> fraction;
    apic::HandedRates<Real, D> rates;

    EJECTA_HD_FLAT void operator()(Index n) const {
        const Site<Real, D>& site = cells.sites.sites[n];
        const Span slots = cells.slots_of(site);
        int body = -1;
        Vec<Index, GridIndex<D>::kCorners> corners{};
        for (Index slot = slots.first; slot < slots.end; ++slot) {
            if (cells.is_handed[slot] == 0) continue;
            if (cells.body_of[material[slot]] != body) {
                body = cells.body_of[material[slot]];
                corners = cells.at_corners(site.node, body);
            }
            Vec<Real, D> place;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) place[a] = fraction[a][slot];
            const auto weights = shape_functions_at<2>(place);
            apic::CornerRates<Real, D> sum{};
            EJECTA_UNROLL
            for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
                apic::CornerRates<Real, D> term = cells.sites.bodies[corners[corner]].rates;
                term.scale(0, weights[corner]);
                sum.add(term);
            }
            EJECTA_UNROLL
            for (int k = 0; k < kDeviatorEntries<D>; ++k) {
                rates.mean[k][slot] = sum.mean[k];
                rates.end[k][slot] = sum.end[k];
            }
        }
    }
};

template <class Real, int D>
struct ForgetHanded {
    static constexpr const char* kName = "forget_handed";
    CellsInContact<Real, D> cells;

    EJECTA_HD void operator()(Index n) const {
        const Span slots = cells.slots_of(cells.sites.sites[n]);
        for (Index slot = slots.first; slot < slots.end; ++slot) cells.is_handed[slot] = 0;
    }
};

}  // namespace ejecta::pic::contact
