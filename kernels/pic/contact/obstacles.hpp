// An obstacle cuts cells. Pressure acts on a cut cell through the open part of its G alone, so a
// uniform pressure gives no force, and a flow along the surface is not squeezed. The kernels of the
// whole grid treat that surface as a free one, and these add the difference: a force from the
// stress across the surface, and its transpose.
#pragma once

#include "pic/contact/border.hpp"

namespace ejecta::pic::contact {

/// An obstacle fills corners, with no pressure at all. Before CornerStress. An item is a corner
/// near a surface.
template <class Real, int D>
struct FillObstacles {
    static constexpr const char* kName = "fill_obstacles";
    apic::NodeView<Real, D> view;
    const Vec<Index, D>* corners;

    EJECTA_HD void operator()(Index n) const {
        const Index node = view.node_at(corners[n]);
        if (!view.is_listed(corners[n])) return;
        view.grid.filled_volume[node] += view.obstacle_volume[node];
        view.grid.pressure[node] -= view.constants.ambient_pressure * view.obstacle_volume[node];
    }
};

/// Keeps the centres by obstacles stirred, so that the force on them is whole.
template <int D>
struct StirBorder {
    static constexpr const char* kName = "stir_border";
    const Index* nodes;
    TileGrid<D> tiles;
    NodeMask stirred;

    EJECTA_HD void operator()(Index n) const { stirred.set(tiles.bit_of(nodes[n])); }
};

/// Returns what a centre has given an obstacle in the last step.
template <class Real, int D>
struct SumImpulse {
    static constexpr const char* kName = "sum_impulse";
    Border<Real, D> border;
    Span own_rows;

    EJECTA_HD Vec<double, D> operator()(Index n) const {
        Vec<double, D> impulse{};
        if (!TileGrid<D>::is_in(own_rows, border.centres[n].at)) return impulse;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) impulse[a] = -static_cast<double>(border.pushes[n].impulse[a]);
        return impulse;
    }
};

template <class Real, int D>
EJECTA_HD Vec<Real, D> normal_of(const BorderCentre<D>& centre) {
    Vec<Real, D> normal;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) normal[a] = static_cast<Real>(centre.normal[a]);
    return unit_or_zero(normal);
}

/// The deviator of n n, for a unit vector n.
template <class Real, int D>
EJECTA_HD Deviator<Real, D> stretch_along(const apic::NodeView<Real, D>& view,
                                          const Vec<Index, D>& corner,
                                          const std::type_identity_t<Vec<Real, D>>& normal) {
    Deviator<Real, D> rate{};
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        if (a < 2) rate[a] = square(normal[a]);
        EJECTA_UNROLL
        for (int b = a + 1; b < D; ++b) rate[shear_entry(a, b)] = normal[a] * normal[b];
    }
    apic::drop_mirrored_shears(view.constants.metric, exec::ScalarLane<Real>(0), corner, rate);
    return apic::with_hoops<D>(rate, Real{1}, Real{0}, 0);
}

/// The share of a corner's viscous pressure that acts across a surface.
template <class Real, int D>
EJECTA_HD Real viscous_share_across(const apic::NodeView<Real, D>& view,
                                    const Vec<Index, D>& corner,
                                    const std::type_identity_t<Vec<Real, D>>& normal) {
    if (!apic::has_stress_shape(view.constants)) return 1;
    const exec::ScalarLane<Real> lane(view.node_at(corner));
    const auto shape = apic::StressShape<Real, D>::load(lane, view.grid.stress_shape);
    Real rest = 0;
    EJECTA_UNROLL
    for (int n = 0; n < D * D; ++n)
        rest += shape.rest[apic::entry_of<D>(n / D, n % D)] * normal[n / D] * normal[n % D];
    return shape.isotropic +
           ratio_or_zero(rest, view.constants.metric.mirrored_corner_volume(lane, corner));
}

/// After ReleaseSides. An item is a centre of the border.
template <class Real, int D>
struct PressOnObstacles {
    static constexpr const char* kName = "press_on_obstacles";
    apic::NodeView<Real, D> view;
    Border<Real, D> border;
    const Real* friction;  ///< by obstacle

    EJECTA_HD void operator()(Index n) const {
        const BorderCentre<D>& centre = border.centres[n];
        if (!view.is_free(centre.at)) return;
        BorderPush<Real, D>& push = border.pushes[n];
        const Index node = view.node_at(centre.at);
        const Real dt = view.constants.dt();
        const Real mass = view.grid.mass[node];
        const Vec<Real, D> normal = normal_of<Real>(centre);
        Vec<Cut, kCorners> cuts{};
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner)
            cuts[corner] = cut_at(view.constants.metric.corner_of(centre.at, corner), normal);
        const Vec<Real, D> area = view.constants.force_of(
            exec::ScalarLane<Real>(0), centre.at, [&](int corner) { return cuts[corner].blocked; });

        const auto [by_gas, per_gas_volume] = view.gas_round(centre.at);
        const Real free =
            dot(coming_velocity(view, node), normal) + dt * by_gas * dot(area, normal) / mass;
        bool is_firm = false;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner)
            is_firm = is_firm || view.firm_weight(view.corner_of(node, corner)) > 0;
        const bool presses =
            view.is_gaseous(node) || ((!is_firm || free < 0) && touches(centre.at));
        // A solid presses here and not there, and its sliding must not be taken for a squeeze.
        const bool only_across = is_firm && !view.is_gaseous(node);
        Vec<Real, D> force;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) force[a] = by_gas * area[a];
        if (presses) force = couple(centre, cuts, only_across, push.coupling);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) view.grid.mean_velocity[a][node] += force[a] / mass;

        Vec<Real, D> change{};
        if (presses)
            change = weigh_and_rub(centre, only_across,
                                   dt * (dot(force, normal) - by_gas * norm(area)) / mass);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            push.drag[a] += change[a];
            push.opening[a] += presses ? 0 : area[a] * per_gas_volume;

            push.impulse[a] = mass * change[a] + dt * force[a];
        }
    }

private:
    using Coordinates = Vec<Index, D>;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    /// Of a corner.
    struct Cut {
        Real blocked;   ///< the obstacle's share of the weights
        Real room;      ///< the volume that it leaves
        Real gain;      ///< turns a load over the whole corner into one over that room
        Real shortage;  ///< the share of the room that is empty only for want of finer particles
        Real stress;    ///< across the surface, as an absolute pressure
    };

    [[nodiscard]] EJECTA_HD Cut cut_at(const Coordinates& at, const Vec<Real, D>& normal) const {
        if (!view.images.is_corner(at)) return {};
        const Index node = view.node_at(at);
        const Real own = view.own_volume(at);
        const Real solid = view.obstacle_volume[node];
        const Real matter = max(view.grid.filled_volume[node] - solid, Real{0});
        const Real weight = view.loose_weight(at);
        Cut cut{min(weight * solid, Real{1}), max(own - solid, Real{0}), 1, 0, 0};
        if (solid > 0) {
            // Round-off leaves a little room in any corner.
            constexpr auto kLeastRoom = static_cast<Real>(1e-4);
            cut.gain = 1 / (weight * apic::bearing_volume(matter, max(cut.room, kLeastRoom * own)));
            const Real borne =
                cut.gain * (1 - cut.blocked) *
                ratio_or_zero(matter, apic::bearing_volume(matter + solid, own) - solid);
            cut.shortage = max(1 - borne, Real{0}) * clamp(4 * solid / own - 2, Real{0}, Real{1});
        }
        const apic::CornerLoad<Real, D> load = view.load_at(node);
        cut.stress = load.pressure + view.constants.ambient_pressure +
                     load.viscous * viscous_share_across(view, at, normal);
        EJECTA_UNROLL
        for (int n = 0; n < D * D; ++n)
            cut.stress -= deviator_at(load.stress, n / D, n % D) * normal[n / D] * normal[n % D];
        return cut;
    }

    /// A corner that is short of particles takes the mean stress of the cell's. Returns the force.
    EJECTA_HD Vec<Real, D> couple(const BorderCentre<D>& centre, const Vec<Cut, kCorners>& cuts,
                                  bool only_across, Vec<Vec<Real, D>, kCorners>& coupling) const {
        Vec<Real, D> wanting{};
        Real room = 0;
        Real supplied = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Vec<Real, D> g = view.constants.metric.coupling_of_one(centre.at, corner);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a)
                wanting[a] +=
                    cuts[corner].shortage * static_cast<Real>(centre.apertures[corner][a]) * g[a];
            room += cuts[corner].room;
            supplied += cuts[corner].room * (1 - cuts[corner].shortage);
        }
        const Real per_room = ratio_or_zero(Real{1}, max(supplied, room / 4));
        Vec<Real, D> force{};
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Cut& cut = cuts[corner];
            const Vec<Real, D> g = view.constants.metric.coupling_of_one(centre.at, corner);
            Vec<Real, D> added;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a)
                added[a] = cut.gain * (static_cast<Real>(centre.apertures[corner][a]) * g[a] +
                                       wanting[a] * cut.room * per_room) -
                           g[a];
            if (only_across) added = along(added, normal_of<Real>(centre));
            coupling[corner] = added;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) force[a] += added[a] * cut.stress;
        }
        return force;
    }

    /// Pressure bears the open part of a cell, and not the centre's mass, so gravity must pull on
    /// the same. Returns the change of velocity, friction's included.
    [[nodiscard]] EJECTA_HD Vec<Real, D> weigh_and_rub(const BorderCentre<D>& centre,
                                                       bool only_across, Real push) const {
        const Index node = view.node_at(centre.at);
        const Vec<Real, D> normal = normal_of<Real>(centre);
        Vec<Real, D> fall =
            only_across ? along(view.constants.gravity, normal) : view.constants.gravity;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            fall[a] *= static_cast<Real>(centre.extra_weight);
            view.grid.mean_velocity[a][node] += fall[a];
        }
        const Real dt = view.constants.dt();
        Vec<Real, D> change =
            rub(view, node, normal, view.is_gaseous(node) ? 0 : friction[centre.obstacle],
                push + dt * dot(fall, normal));
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) change[a] += dt * fall[a];
        return change;
    }

    /// By the corners of the centre and its neighbours, since its own may all be alike.
    [[nodiscard]] EJECTA_HD bool touches(const Coordinates& centre) const {
        Arrival<Real> arrival;
        for_wide_corners<Real>(
            centre, [&](Coordinates at, Real weight, const Vec<Real, D>& /*slope*/) {
                at = view.images.corner_within(at);
                const Index node = view.node_at(at);
                const Real own = view.own_volume(at);
                arrival.add(weight, view.obstacle_volume[node] / own,
                            view.is_listed(at) ? view.condensed_volume(node) / own : 0);
            });
        return arrival.is_over(view.squeeze_round(centre));
    }
};

/// Once the rates are known. An item is a corner near a surface.
template <class Real, int D>
struct SqueezeAtObstacles {
    static constexpr const char* kName = "squeeze_at_obstacles";
    apic::NodeView<Real, D> view;
    const Vec<Index, D>* corners;
    Border<Real, D> border;
    const Index* centre_number;  ///< by node: one more than its place in the border, or zero

    EJECTA_HD void operator()(Index n) const {
        const Vec<Index, D>& at = corners[n];
        const Span own = view.images.tiles.rows.own;
        if (!view.is_listed(at) || !TileGrid<D>::is_in({own.first - 1, own.end + 2}, at)) return;
        apic::CornerRates<Real, D> more{};
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            const Index cell = view.node_at(view.constants.metric.cell_of(at, corner));
            const Index number = centre_number[cell] - 1;
            if (number < 0) continue;
            Real mean = 0;
            Real end = 0;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const Real added = border.pushes[number].coupling[corner][a];
                mean += added * view.grid.mean_velocity[a][cell];
                end += added * view.grid.new_velocity[a][cell];
            }
            const Vec<Real, D> normal = normal_of<Real>(border.centres[number]);
            apic::CornerRates<Real, D> term{
                {mean, mean * viscous_share_across(view, at, normal), end}};
            const Deviator<Real, D> stretch = stretch_along(view, at, normal);
            EJECTA_UNROLL
            for (int k = 0; k < kDeviatorEntries<D>; ++k) {
                term.mean[k] = mean * stretch[k];
                term.end[k] = end * stretch[k];
            }
            more.add(term);
        }
        view.add_to_rates(at, more);
    }
};

}  // namespace ejecta::pic::contact
