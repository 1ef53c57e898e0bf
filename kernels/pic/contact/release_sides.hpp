// A wall is a mirror, and a mirror would pull. A centre that lets go of one takes the matter beyond
// it as its own, unturned, and the corners on that side neither push it nor are squeezed by it.
#pragma once

#include "pic/contact/border.hpp"

namespace ejecta::pic::contact {

template <class Real, int D>
struct SideRules {
    int rigid;  ///< bit 2a + end
    Vec<Real, 2 * D> friction;
    bool solids_bear_tension;
};

/// Once the accelerations are known, and before they are sharpened. An item is a centre of the
/// border.
template <class Real, int D>
struct ReleaseSides {
    static constexpr const char* kName = "release_sides";
    apic::NodeView<Real, D> view;
    Border<Real, D> border;
    TileRecords<Real, D> records;
    SideRules<Real, D> rules;

    EJECTA_HD void operator()(Index n) const {
        const BorderCentre<D>& centre = border.centres[n];
        if (border.pushes != nullptr) border.pushes[n] = {};
        if (centre.sides == 0) return;
        const Index node = view.node_at(centre.at);
        const int last = view.images.states.at(node);
        int state = last & ~centre.sides;
        if (view.is_free(centre.at)) {
            Vec<Real, D> drag{};
            Vec<Real, D> opening{};
            for (int side = 0; side < 2 * D; ++side) {
                if (has_bit(centre.sides, side) && lets_go(centre.at, side, state, drag, opening))
                    state |= 1 << side;
            }
            if (border.pushes != nullptr) {
                border.pushes[n].drag = drag;
                border.pushes[n].opening = opening;
            }
        }
        if (state == last && (state & centre.sides) == 0) return;
        view.images.states.changed[node] = static_cast<std::uint8_t>(state);
        view.images.with_images(centre.at, [&](const Coordinates& /*at*/, const Image& image) {
            view.images.states.changed[image.node] = static_cast<std::uint8_t>(state);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a)
                view.grid.velocity[a][image.node] =
                    image.signed_component(a, view.grid.velocity[a][node]);
        });
    }

private:
    using Coordinates = Vec<Index, D>;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    /// Of the corners on a side, and of the cell's others.
    struct Face {
        Vec<Real, 2> fill{};
        Real pressure = 0;
        bool is_firm = false;
    };

    [[nodiscard]] EJECTA_HD Face face_of(const Coordinates& at, int side) const {
        Face face;
        Vec<Real, 2> room{};
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Index node = view.corner_of(view.node_at(at), corner);
            const bool is_on_side = ((corner >> side / 2) & 1) == side % 2;
            const Real own = view.own_volume(view.constants.metric.corner_of(at, corner)) -
                             view.blocked_volume(node);
            EJECTA_UNROLL
            for (int k = 0; k < 2; ++k) {
                face.fill[k] += is_on_side == (k == 0) ? view.condensed_volume(node) : 0;
                room[k] += is_on_side == (k == 0) ? own : 0;
            }
            if (!is_on_side) continue;
            face.pressure =
                max(face.pressure, view.grid.pressure[node] + view.constants.ambient_pressure);
            face.is_firm = face.is_firm || view.firm_weight(node) > 0;
        }
        face.fill = {ratio_or_zero(face.fill[0], room[0]), ratio_or_zero(face.fill[1], room[1])};
        return face;
    }

    /// If so, it changes the centre's velocity and acceleration to suit.
    EJECTA_HD bool lets_go(const Coordinates& at, int side, int state, Vec<Real, D>& drag,
                           Vec<Real, D>& opening) const {
        // Gas leaves a vacuum at several times its speed of sound, and condensed matter once its
        // unloading is far more than its pressure.
        constexpr Real kLeastRecession = 50;
        const Index node = view.node_at(at);
        Vec<Real, D> inward{};
        Vec<Real, D> velocity;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            inward[a] = a == side / 2 ? static_cast<Real>(1 - 2 * (side % 2)) : 0;
            velocity[a] = view.grid.velocity[a][node];
        }
        const bool is_rigid = has_bit(rules.rigid, side) && !view.is_gaseous(node);
        const Real mirrored = dot(velocity, inward);
        if (!is_rigid && !(mirrored > 0)) return false;
        const Face face = face_of(at, side);
        const Real mass = view.grid.mass[node];
        if (!is_rigid) {
            const Real density =
                mass * view.constants.metric.inverse_cell_volume(exec::ScalarLane<Real>(0), at);
            const Real sound = view.is_gaseous(node) ? 0 : sqrt(view.least_sound_squared);
            if ((face.is_firm && rules.solids_bear_tension && !has_bit(rules.rigid, side)) ||
                kLeastRecession * face.pressure > density * mirrored * (mirrored + sound))
                return false;
        }

        const Real dt = view.constants.dt();
        const auto folded = [&](int own_state) {
            return FoldedSums<Real, D>::of(view.images, records, records, at, own_state);
        };
        const FoldedSums<Real, D> turned = folded(state);
        const FoldedSums<Real, D> unturned = folded(state | 1 << side);
        const Real speed = dot(unturned.momentum, inward) / mass;
        const Real held_share =
            dot(turned.falling_mass, inward) * static_cast<Real>(1 - 2 * (side % 2)) / mass;
        const Real area = magnitude(view.push_of_side(
            at, side, [](int /*corner*/) { return apic::CornerLoad<Real, D>{1}; }));
        const Real push =
            static_cast<Real>(1 - 2 * (side % 2)) * view.push_of_side(at, side, [&](int corner) {
                return view.load_at(view.corner_of(node, corner));
            });
        const apic::GasFilm<Real> film = view.gas_round(at);
        const Real gain = ((film.pressure - view.constants.ambient_pressure) * area - push) / mass +
                          (1 - held_share) * dot(view.constants.gravity, inward);
        const Real held = dot(coming_velocity(view, node), inward);
        const Real free = held + speed - mirrored + dt * gain;

        if (is_rigid ? free < 0 && has_arrived(face.fill[0], face.fill[1], view.squeeze_round(at))
                     : dot(unturned.momentum, inward) < dot(turned.momentum, inward)) {
            Real friction = 0;
            EJECTA_UNROLL
            for (int k = 0; k < 2 * D; ++k) friction = k == side ? rules.friction[k] : friction;
            const Vec<Real, D> change = rub(view, node, inward, friction, held_share * held - free);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) drag[a] += change[a];
            return false;
        }
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if (a != side / 2) continue;
            view.grid.velocity[a][node] = inward[a] * speed;
            view.grid.mean_velocity[a][node] += inward[a] * gain;
            opening[a] += inward[a] * area * film.per_volume;
        }
        view.grid.sharpening[node] = 0;
        return true;
    }
};

/// Once the rates are known. An item is a corner on a side whose SideStates may have changed.
template <class Real, int D>
struct CorrectSideCorners {
    static constexpr const char* kName = "correct_side_corners";
    apic::NodeView<Real, D> view;
    const Vec<Index, D>* corners;

    EJECTA_HD void operator()(Index n) const {
        const Vec<Index, D>& at = corners[n];
        const Index node = view.node_at(at);
        int states = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner)
            states |= view.images.states.at(
                node - static_cast<Index>(view.constants.grid_index.to_corner(corner)));
        if (states == 0 || !view.is_listed(at)) return;
        const exec::ScalarLane<Real> lane(node);
        view.add_to_rates(at, view.of_changed_sides(
                                  at, view.constants.round_corner(lane, view.grid.mean_velocity),
                                  view.constants.round_corner(lane, view.grid.new_velocity)));
    }
};

}  // namespace ejecta::pic::contact
