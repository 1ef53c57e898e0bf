// Each body is strained by its own velocities.
#pragma once

#include "pic/contact/sites.hpp"

namespace ejecta::pic::contact {

/// Once the shared rates are known. An item is a site.
template <class Real, int D>
struct StrainBodies {
    static constexpr const char* kName = "strain_bodies";
    apic::NodeView<Real, D> view;
    SiteList<Real, D> sites;
    apic::Relaxation<Real> relaxation;

    EJECTA_HD void operator()(Index n) const {
        const Site<Real, D>& site = sites.sites[n];
        const Span own_rows = view.images.tiles.rows.own;
        if (!view.images.is_corner(site.at) || !view.is_listed(site.at) ||
            !TileGrid<D>::is_in({own_rows.first, own_rows.end + 1}, site.at))
            return;
        Vec<Span, kCorners> cells{};
        Vec<Real, 2> opening{};
        bool is_mixed = false;
        bool is_shut = false;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Site<Real, D>* cell = sites.at_node(
                site.node - static_cast<Index>(view.constants.grid_index.to_corner(corner)));
            if (cell == nullptr) continue;
            cells[corner] = cell->bodies;
            is_mixed = is_mixed || cell->is_mixed();
            is_shut = is_shut || cell->is_shut;
            opening = {opening[0] + cell->opening[0], opening[1] + cell->opening[1]};
        }
        const apic::CornerRates<Real, D> shared = view.rates_at(site.node);
        const Real loose_weight = view.loose_weight(site.at);
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
            BodyAtSite<Real, D>& body = sites.bodies[k];
            if (body.volume == 0) continue;
            apic::CornerRates<Real, D> rates{};
            if (is_mixed) rates = relative_rates(site.at, cells, body.body);
            rates.scale(loose_weight, view.firm_weight(site.node));
            rates.add(shared);
            rates.scale(body.grip, body.grip);
            body.rates = rates;
        }
        // Only gas still reads the shared divergences here.
        view.grid.mean_divergence[site.node] += loose_weight * opening[0];
        view.grid.new_divergence[site.node] += loose_weight * opening[1];
        // Liquids that touch would go on to crush the last film of gas, which would soften the
        // blow.
        if (is_shut && relaxation.heating != nullptr)
            relaxation.gas_strain[site.node] = relaxation.condensed_strain[site.node] =
                relaxation.heating[site.node] = 0;
    }

private:
    static constexpr int kCorners = GridIndex<D>::kCorners;

    struct Velocities {
        const BodyAtSite<Real, D>* bodies;
        const Vec<Index, kCorners>& own;
        bool is_mean;

        [[nodiscard]] EJECTA_HD Real operator()(int a, int corner) const {
            return is_mean ? bodies[own[corner]].mean[a] : bodies[own[corner]].after[a];
        }
    };

    [[nodiscard]] EJECTA_HD apic::CornerRates<Real, D> relative_rates(
        const Vec<Index, D>& at, const Vec<Span, kCorners>& cells, int body) const {
        Vec<Index, kCorners> own;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner)
            own[corner] = max(sites.find(cells[corner], body), 0);
        const Velocities mean{sites.bodies, own, true};
        const Velocities end{sites.bodies, own, false};
        apic::CornerRates<Real, D> rates = view.rates_of(at, mean, end);
        if (view.images.states.changed != nullptr) rates.add(view.of_changed_sides(at, mean, end));
        return rates;
    }
};

}  // namespace ejecta::pic::contact
