// An obstacle takes up a part of some corners' volume. It pushes on each centre near it with the
// stress across its surface there, and the centre's motion toward it squeezes the matter round that
// centre. Those two are transposes, and a uniform pressure gives no force.
#pragma once

#include "pic/contact/border.hpp"

namespace ejecta::pic::contact {

/// Before CornerStress. An item is a corner near a surface.
template <class Real, int D>
struct FillObstacles {
    static constexpr const char* kName = "fill_obstacles";
    apic::NodeView<Real, D> view;
    const Vec<Index, D>* corners;

    EJECTA_HD void operator()(Index n) const {
        const Index node = view.node_at(corners[n]);
        if (view.is_listed(corners[n])) view.grid.filled_volume[node] += view.obstacle_volume[node];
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
    const Real* friction;    ///< by obstacle
    Vec<Real*, D> coupling;  ///< what is added to each of a centre's G; zero if it does not press

    EJECTA_HD void operator()(Index n) const {
        const BorderCentre<D>& centre = border.centres[n];
        if (!view.is_listed(centre.at)) return;
        const Vec<Real, D> own =
            view.is_free(centre.at) ? press(centre, border.pushes[n]) : Vec<Real, D>{};
        view.images.with_images(centre.at, [&](const Coordinates& at, const Image& image) {
            if (view.images.wrapped(at) != view.images.wrapped(centre.at)) return;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) coupling[a][image.node] = own[a];
        });
    }

private:
    using Coordinates = Vec<Index, D>;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    EJECTA_HD Vec<Real, D> press(const BorderCentre<D>& centre, BorderPush<Real, D>& push) const {
        const Index node = view.node_at(centre.at);
        const Real dt = view.constants.dt();
        const Real ambient = view.constants.ambient_pressure;
        Vec<Real, kCorners> blocked{};
        Real open = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Coordinates at = view.constants.metric.corner_of(centre.at, corner);
            if (view.images.is_corner(at))
                blocked[corner] = view.loose_weight(at) * view.obstacle_volume[view.node_at(at)];
            open += max(1 - blocked[corner], Real{0});
        }
        const Vec<Real, D> area = view.constants.force_of(
            exec::ScalarLane<Real>(0), centre.at,
            [&](int corner) { return blocked[corner]; });  // out of the obstacle
        const Vec<Real, D> normal = unit_or_zero(area);
        if (open == 0 || dot(normal, normal) == 0) return {};

        const Real mass = view.grid.mass[node];
        const Real by_gas = view.gas_pressure_round(node);
        const Real free =
            dot(coming_velocity(view, node), normal) + dt * (by_gas - ambient) * norm(area) / mass;
        const bool presses = view.is_gaseous(node) || (free < 0 && touches(centre.at));
        const Real gauge = presses ? stress_across(centre.at, normal) / open : by_gas - ambient;
        // The deeper a centre lies, the less can the stress round it bear its weight.
        const Real borne =
            presses ? -dot(view.constants.gravity, normal) * min(2 - 2 * open / kCorners, Real{1})
                    : 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            view.grid.mean_velocity[a][node] += gauge * area[a] / mass + borne * normal[a];
        Vec<Real, D> rubbed{};
        if (presses && !view.is_gaseous(node))
            rubbed = rub(view, node, normal, friction[centre.obstacle],
                         dt * ((gauge + ambient - by_gas) * norm(area) / mass + borne));
        Vec<Real, D> added{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const Real change = rubbed[a] + dt * borne * normal[a];
            push.drag[a] += change + (presses ? 0 : dt * by_gas * area[a] / mass);
            push.of_ambient[a] = dt * ambient * area[a];
            push.impulse[a] = mass * change + dt * (gauge + ambient) * area[a];
            added[a] = presses ? area[a] / open : 0;
        }
        return added;
    }

    /// Summed over a centre's corners, as a pressure less the ambient one.
    [[nodiscard]] EJECTA_HD Real stress_across(const Coordinates& centre,
                                               const Vec<Real, D>& normal) const {
        Real sum = 0;
        for (int corner = 0; corner < kCorners; ++corner) {
            const Coordinates at = view.constants.metric.corner_of(centre, corner);
            if (!view.images.is_corner(at)) continue;
            const apic::CornerLoad<Real, D> load = view.load_at(view.node_at(at));
            sum += load.pressure + load.viscous * viscous_share_across(view, at, normal);
            EJECTA_UNROLL
            for (int n = 0; n < D * D; ++n)
                sum -= deviator_at(load.stress, n / D, n % D) * normal[n / D] * normal[n % D];
        }
        return sum;
    }

    /// By the corners of the centre and its neighbours, since its own may all be alike.
    [[nodiscard]] EJECTA_HD bool touches(const Coordinates& centre) const {
        Vec<Real, 2> held{};
        Vec<Real, 2> room{};
        for (int n = 0; n < power(4, D); ++n) {
            Coordinates at = centre;
            Real weight = 1;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                at[a] += digit(n, 4, a) - 1;
                weight *= digit(n, 4, a) % 3 == 0 ? 1 : 3;
            }
            at = view.images.corner_within(at);
            const Index node = view.node_at(at);
            const Real own = view.own_volume(at);
            const Real open = max(1 - view.obstacle_volume[node] / own, Real{0});
            const Real fill = view.is_listed(at) ? view.condensed_volume(node) / own : 0;
            const Vec<Real, 2> counts{weight * (1 - open), weight * square(open)};
            held = {held[0] + counts[0] * fill, held[1] + counts[1] * fill};
            room = {room[0] + counts[0] * open, room[1] + counts[1] * open};
        }
        return has_arrived(ratio_or_zero(held[0], room[0]), ratio_or_zero(held[1], room[1]),
                           view.squeeze_round(centre));
    }
};

/// Once the rates are known. An item is a corner near a surface.
template <class Real, int D>
struct SqueezeAtObstacles {
    static constexpr const char* kName = "squeeze_at_obstacles";
    apic::NodeView<Real, D> view;
    const Vec<Index, D>* corners;
    Vec<Real*, D> coupling;

    EJECTA_HD void operator()(Index n) const {
        const Vec<Index, D>& at = corners[n];
        const Span own = view.images.tiles.rows.own;
        if (!view.is_listed(at) || !TileGrid<D>::is_in({own.first - 1, own.end + 2}, at)) return;
        apic::CornerRates<Real, D> more{};
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            const Index cell = view.node_at(view.constants.metric.cell_of(at, corner));
            Vec<Real, D> added;
            Real mean = 0;
            Real end = 0;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                added[a] = coupling[a][cell];
                mean += added[a] * view.grid.mean_velocity[a][cell];
                end += added[a] * view.grid.new_velocity[a][cell];
            }
            const Vec<Real, D> normal = unit_or_zero(added);
            if (dot(normal, normal) == 0) continue;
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
