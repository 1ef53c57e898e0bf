// The grid-to-particle transfer for the bodies' particles beside a mixed centre. An item is a site,
// for its cell. See pic/apic/handover.hpp.
#pragma once

#include "pic/apic/half_step.hpp"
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
        return tiles.has_node(occupied, site.at) ? bins[site.node].slots : Span();
    }

    template <class Lanes, class I = typename Lanes::Ints>
    [[nodiscard]] EJECTA_HD I bodies_of(const Lanes& lanes, I materials) const {
        I bodies{};
        lanes.for_each_value(materials, [&](Index material, auto holds) {
            bodies = holds ? splat<I>(body_of[material]) : bodies;
        });
        return bodies;
    }
};

/// Before Move.
template <class Real, int D, class Lanes>
struct HandMotion {
    static constexpr const char* kName = "hand_motion";
    CellsInContact<Real, D> cells;
    StepConstants<Real, D> constants;
    apic::Grid<Real, D> grid;
    const Real* firm_over_loose;
    apic::Particles<Real, D> from;
    apic::Particles<Real, D> to;
    const Index* order;
    int gas;  ///< its number among the bodies

    EJECTA_HD void operator()(Index n) const {
        Site<Real, D>& site = cells.sites.sites[n];
        const Span slots = cells.slots_of(site);
        if (slots.size() == 0) return;
        Vec<Span, kCentres> round;
        EJECTA_UNROLL
        for (int centre = 0; centre < kCentres; ++centre) {
            round[centre] = cells.sites.bodies_at(
                site.node + static_cast<Index>(constants.grid_index.to_centre(centre)));
            site.is_handed = site.is_handed || round[centre].size() > 1;
        }
        if (site.is_handed) hand(site.node, round, slots);
    }

private:
    using T = typename Lanes::Reals;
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
        [[nodiscard]] EJECTA_HD T smoothing(int centre) const {
            return splat<T>(kernel.grid.smoothing[at(centre)]);
        }
        [[nodiscard]] EJECTA_HD T before(int a, int centre) const {
            return splat<T>(kernel.grid.velocity[a][at(centre)] + body(centre).before[a]);
        }
        [[nodiscard]] EJECTA_HD T after(int a, int centre) const {
            return splat<T>(kernel.grid.new_velocity[a][at(centre)] + body(centre).after[a]);
        }
        [[nodiscard]] EJECTA_HD T mean(int a, int centre) const {
            return splat<T>(kernel.grid.mean_velocity[a][at(centre)] + body(centre).mean[a]);
        }
    };

    /// A centre shares its node with its lowest corner.
    [[nodiscard]] EJECTA_HD static constexpr int centre_at_corner(int corner) {
        int centre = kCentres / 2;
        for (int a = 0; a < D; ++a) centre += digit(corner, 2, a) * power(3, a);
        return centre;
    }

    EJECTA_HD_FLAT void hand(Index node, const Vec<Span, kCentres>& round, Span slots) const {
        exec::in_lanes<Lanes>(slots, [&](const Lanes& lanes) {
            const auto sources = lanes.sources(order);
            const auto p = binning::gather(lanes, from, sources);
            const Vec<T, D> fraction = apic::midpoint_fraction(constants, p);
            const auto bodies = cells.bodies_of(lanes, p.material);
            lanes.store(cells.is_handed, bodies != gas ? splat<typename Lanes::Ints>(1) : 0);
            apic::HandedMotion<T, D> motion{};
            lanes.for_each_value(bodies, [&](Index body, auto holds) {
                if (body == gas) return;
                Centres centres{*this, node, {}};
                EJECTA_UNROLL
                for (int centre = 0; centre < kCentres; ++centre)
                    centres.own[centre] = max(cells.sites.find(round[centre], body), 0);
                motion.take_where(holds, motion_of(lanes, centres, fraction, p));
            });
            motion.each(to, [&](Real* array, T value) { lanes.store(array, value); });
        });
    }

    [[nodiscard]] EJECTA_HD apic::HandedMotion<T, D> motion_of(
        const Lanes& lanes, const Centres& centres, const Vec<T, D>& fraction,
        const apic::Particle<Lanes, Real, D>& p) const {
        apic::HandedMotion<T, D> motion{apic::take_velocity(lanes, centres, fraction, p), {}};
        const auto centre_weights = shape_functions_at<3>(fraction);
        EJECTA_UNROLL
        for (int centre = 0; centre < kCentres; ++centre)
            motion.taken.heat += centre_weights[centre] * centres.body(centre).heat;

        decltype(T{} < T{}) is_firm{};
        if (firm_over_loose != nullptr)
            is_firm = constants.materials.is_firm(lanes, p.material, p.volume);

        const auto corner_weights = shape_functions_at<2>(fraction);
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            T weight = corner_weights[corner];
            if (firm_over_loose != nullptr)
                weight =
                    is_firm
                        ? weight *
                              firm_over_loose[centres.node + constants.grid_index.to_corner(corner)]
                        : weight;
            const apic::Divergences<Real>& own =
                centres.body(centre_at_corner(corner)).rates.divergence;
            motion.divergences.mean += weight * own.mean;
            motion.divergences.viscous += weight * own.viscous;
            motion.divergences.end += weight * own.end;
        }
        return motion;
    }
};

/// Between Move and UpdateStress.
template <class Real, int D, class Lanes>
struct HandRates {
    static constexpr const char* kName = "hand_rates";
    CellsInContact<Real, D> cells;
    const std::uint8_t* material;  ///< of the moved particles
    Vec<Real*, D> fraction;
    apic::HandedRates<Real, D> rates;

    EJECTA_HD_FLAT void operator()(Index n) const {
        const Site<Real, D>& site = cells.sites.sites[n];
        if (!site.is_handed) return;
        exec::in_lanes<Lanes>(cells.slots_of(site), [&](const Lanes& lanes) {
            Vec<T, D> place;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) place[a] = lanes.load(fraction[a]);
            const auto weights = shape_functions_at<2>(place);
            Deviator<T, D> mean{};
            Deviator<T, D> end{};
            lanes.for_each_value(cells.bodies_of(lanes, lanes.load(material)), [&](Index body,
                                                                                   auto holds) {
                EJECTA_UNROLL
                for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
                    const Index node =
                        site.node + static_cast<Index>(cells.tiles.grid_index.to_corner(corner));
                    const apic::CornerRates<Real, D>& own =
                        cells.sites.bodies[cells.sites.find_or_none(node, body)].rates;
                    EJECTA_UNROLL
                    for (int k = 0; k < kDeviatorEntries<D>; ++k) {
                        mean[k] = holds ? mean[k] + weights[corner] * own.mean[k] : mean[k];
                        end[k] = holds ? end[k] + weights[corner] * own.end[k] : end[k];
                    }
                }
            });
            EJECTA_UNROLL
            for (int k = 0; k < kDeviatorEntries<D>; ++k) {
                lanes.store(rates.mean[k], mean[k]);
                lanes.store(rates.end[k], end[k]);
            }
        });
    }

private:
    using T = typename Lanes::Reals;
};

template <class Real, int D>
struct ForgetHanded {
    static constexpr const char* kName = "forget_handed";
    CellsInContact<Real, D> cells;

    EJECTA_HD void operator()(Index n) const {
        if (!cells.sites.sites[n].is_handed) return;
        const Span slots = cells.slots_of(cells.sites.sites[n]);
        for (Index slot = slots.first; slot < slots.end; ++slot) cells.is_handed[slot] = 0;
    }
};

}  // namespace ejecta::pic::contact
