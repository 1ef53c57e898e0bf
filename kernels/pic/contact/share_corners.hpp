// Divides a corner's load among the bodies that meet there.
#pragma once

#include "pic/contact/sites.hpp"

namespace ejecta::pic::contact {

/// After CornerPressure. An item is a site.
template <class Real, int D>
struct ShareCorners {
    static constexpr const char* kName = "share_corners";
    apic::NodeView<Real, D> view;
    SiteList<Real, D> sites;
    BodyRecords<Real, D> records;
    int firm_group;  ///< among a record's corner sums

    EJECTA_HD void operator()(Index n) const {
        const Site<Real, D>& site = sites.sites[n];
        if (site.bodies.size() == 0 || !view.images.is_corner(site.at)) return;
        const bool is_alone =
            !site.is_mixed() && view.gas.volume == nullptr && view.obstacle_volume == nullptr;
        const Real own = view.own_volume(site.at);
        Real volume = 0;
        Real gripping = 0;
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
            BodyAtSite<Real, D>& body = sites.bodies[k];
            is_alone ? take_all(site.node, body) : sum_up(site, body);
            volume += body.volume;
            gripping += apic::grip_of(body.volume / own) * body.volume;
        }
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
            BodyAtSite<Real, D>& body = sites.bodies[k];
            body.outline = body.volume / max(volume, own);
            // Each body's fringe is weakened as a free surface's is, and the others make up for it.
            body.grip = body.volume < volume
                            ? ratio_or_zero(apic::grip_of(body.volume / own) * volume, gripping)
                            : 1;
            if (body.grip != 1) regrip(site.node, body);
        }
    }

private:
    EJECTA_HD void take_all(Index node, BodyAtSite<Real, D>& body) const {
        body.volume = view.grid.filled_volume[node];
        body.load = view.load_at(node);
        body.load.pressure += view.constants.ambient_pressure;
    }

    EJECTA_HD void sum_up(const Site<Real, D>& site, BodyAtSite<Real, D>& body) const {
        const auto sums = [&](int group) {
            return view.images.corner_sums(records.shared, records.of(body.body), site.at, group);
        };
        const Vec<Real, 3> loose = sums(0);
        const Real loose_weight = view.loose_weight(site.at);
        const Real firm_weight = view.firm_weight(site.node);
        Vec<Real, 3> firm{};
        Real hoop = 0;
        if (view.solid.is_present()) {
            firm = sums(firm_group);
            Vec<Real, 3> group{};
            EJECTA_UNROLL
            for (int n = 0; n < kDeviatorEntries<D>; ++n) {
                if (n % 3 == 0) group = sums(firm_group + 1 + n / 3);
                body.load.stress[n] = firm_weight * group[n % 3];
            }
            hoop = apic::take_out_hoop_stress(view.constants, exec::ScalarLane<Real>(site.node),
                                              site.at, body.load.stress);
        }
        const auto joined = [&](int k) { return loose_weight * loose[k] + firm_weight * firm[k]; };
        body.volume = loose[0] + firm[0];
        body.bearing = joined(0);
        body.load.pressure = joined(1) + view.constants.ambient_pressure * body.bearing - hoop;
        body.load.viscous = joined(2);
    }

    /// The shared load stays the sum of the bodies'.
    EJECTA_HD void regrip(Index node, BodyAtSite<Real, D>& body) const {
        const auto scale = [&](Real& own, Real* shared) {
            shared[node] += (body.grip - 1) * own;
            own *= body.grip;
        };
        body.bearing *= body.grip;
        scale(body.load.pressure, view.grid.pressure);
        scale(body.load.viscous, view.grid.viscous_pressure);
        if (!view.solid.is_present()) return;
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n)
            scale(body.load.stress[n], view.solid.stress[n]);
    }
};

}  // namespace ejecta::pic::contact
