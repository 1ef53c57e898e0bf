// The bodies at a centre move by their own forces, and then push on each other if they touch.
#pragma once

#include "pic/contact/contact_law.hpp"
#include "pic/contact/sites.hpp"

namespace ejecta::pic::contact {

template <class Real>
struct BodyTable {
    int count;
    const Real* friction;       ///< [one * count + other]; infinite if they do not slip
    const Real* sound_squared;  ///< unloaded
};

/// Once the accelerations are known, and before they are sharpened. An item is a site.
template <class Real, int D>
struct MeetBodies {
    static constexpr const char* kName = "meet_bodies";
    apic::NodeView<Real, D> view;
    SiteList<Real, D> sites;
    BodyRecords<Real, D> records;
    BodyTable<Real> table;
    Span rows;  ///< whose centres this rank's particles reach

    EJECTA_HD void operator()(Index n) const {
        Site<Real, D>& site = sites.sites[n];
        if (!site.is_mixed() || view.images.is_image(site.at) || !view.is_free(site.at)) return;
        // It would take the bodies' two velocities for a wave.
        view.grid.sharpening[site.node] = 0;
        if (!TileGrid<D>::is_in(rows, site.at)) return;

        const Surroundings round = survey(site);
        Real stiffness = 0;
        const Real mass = move_freely(site, round, stiffness);
        const Real strain =
            ratio_or_zero(round.pressure,
                          stiffness * view.constants.metric.inverse_cell_volume(Lane(0), site.at));
        site.is_shut = is_filled(round.fill, strain);
        push(site);
        settle(site, mass, round.per_gas_share);
        view.images.with_images(site.at, [&](const Coordinates& /*at*/, const Image& image) {
            if (image.node != site.node) copy_to(image, site);
        });
    }

private:
    using Coordinates = Vec<Index, D>;
    using Body = BodyAtSite<Real, D>;
    using Lane = exec::ScalarLane<Real>;
    static constexpr int kCorners = GridIndex<D>::kCorners;

    /// Of a centre's corners.
    struct Surroundings {
        Vec<Span, kCorners> bodies;
        Real fill;
        Real pressure;
        Real gas_pressure;
        Real per_gas_share;
    };

    [[nodiscard]] EJECTA_HD Surroundings survey(const Site<Real, D>& site) const {
        Surroundings round{};
        Real room = 0;
        Real bearing = 0;
        Real open = 0;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Coordinates at = view.constants.metric.corner_of(site.at, corner);
            if (!view.images.is_corner(at)) continue;
            const Index node = view.corner_of(site.node, corner);
            round.bodies[corner] = sites.bodies_at(node);
            room += view.own_volume(at) - view.blocked_volume(node);
            for (Index k = round.bodies[corner].first; k < round.bodies[corner].end; ++k) {
                round.fill += sites.bodies[k].volume;
                round.pressure += max(sites.bodies[k].load.pressure, Real{0}) / kCorners;
                bearing += sites.bodies[k].bearing;
            }
            if (view.gas.volume == nullptr) continue;
            round.gas_pressure += view.loose_weight(at) * view.gas_work(node);
            open += 1 - view.loose_weight(at) * view.blocked_volume(node);
        }
        round.fill = ratio_or_zero(round.fill, room);
        round.per_gas_share = ratio_or_zero(
            Real{1}, max(open - bearing, static_cast<Real>(apic::kLeastGasShare) * bearing));
        round.gas_pressure *= round.per_gas_share;
        return round;
    }

    /// On a body, but for the sides that the centre is not pressed against.
    template <class Load>
    [[nodiscard]] EJECTA_HD Vec<Real, D> force_within(const Coordinates& at, Vec<Real, D> force,
                                                      Load load) const {
        for (int side = 0, open = view.open_sides(at); open >> side != 0; ++side) {
            if (!has_bit(open, side)) continue;
            const Real push = view.push_of_side(at, side, load);
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) force[a] -= a == side / 2 ? push : 0;
        }
        return force;
    }

    /// Returns the bodies' mass.
    EJECTA_HD Real move_freely(const Site<Real, D>& site, const Surroundings& round,
                               Real& stiffness) const {
        Real mass = 0;
        Vec<Real, D> momentum{};
        Vec<Real, D> impulse{};
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
            Body& body = sites.bodies[k];
            const auto sums =
                FoldedSums<Real, D>::of(view.images, records.shared, records.of(body.body), site.at,
                                        view.images.states.at(site.node));
            if (sums.mass == 0) continue;
            const Vec<Real, D> force = force_on(site.at, round, body);
            body.mass = sums.mass;
            mass += sums.mass;
            stiffness += sums.mass * table.sound_squared[body.body];
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const Real own = view.constants.dt() *
                                 (force[a] + sums.falling_mass[a] * view.constants.gravity[a]);
                body.before[a] = sums.momentum[a] / sums.mass;
                body.kick[a] = own / sums.mass;
                momentum[a] += sums.momentum[a];
                impulse[a] += own;
            }
        }
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
            Body& body = sites.bodies[k];
            if (body.mass == 0) continue;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                body.mean[a] = body.before[a] -= momentum[a] / mass;
                body.kick[a] -= impulse[a] / mass;
                body.after[a] = body.before[a] + body.kick[a];
            }
        }
        return mass;
    }

    [[nodiscard]] EJECTA_HD Vec<Real, D> force_on(const Coordinates& at, const Surroundings& round,
                                                  Body& body) const {
        Vec<Index, kCorners> own;
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner)
            own[corner] = max(sites.find(round.bodies[corner], body.body), 0);
        const auto load = [&](int corner) -> const auto& { return sites.bodies[own[corner]].load; };
        Vec<Real, D> force = force_within(at, view.force(at, load), load);
        if (view.gas.volume == nullptr) return force;
        const auto bearing = [&](int corner) { return sites.bodies[own[corner]].bearing; };
        body.area =
            force_within(at, view.constants.force_of(Lane(0), at, bearing),
                         [&](int corner) { return apic::CornerLoad<Real, D>{bearing(corner)}; });
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) force[a] -= round.gas_pressure * body.area[a];
        return force;
    }

    /// The centre and its neighbours count as 1, 2, 1.
    EJECTA_HD void find_slopes(const Site<Real, D>& site) const {
        const Vec<Real, D> inverse =
            view.constants.template inverse_sides_at<Lane>(view.images.wrapped(site.at));
        for (int centre = 0; centre < GridIndex<D>::kCentres; ++centre) {
            Coordinates beside = site.at;
            Real weight = view.constants.least_side;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                beside[a] += digit(centre, 3, a) - 1;
                weight *= digit(centre, 3, a) == 1 ? 2 : 1;
            }
            Vec<Span, kCorners> there;
            EJECTA_UNROLL
            for (int corner = 0; corner < kCorners; ++corner)
                there[corner] = sites.bodies_at(view.node_at(
                    view.images.corner_within(view.constants.metric.corner_of(beside, corner))));
            for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
                Vec<Real, D> gradient{};
                EJECTA_UNROLL
                for (int corner = 0; corner < kCorners; ++corner) {
                    const Real outline =
                        sites.bodies[max(sites.find(there[corner], sites.bodies[k].body), 0)]
                            .outline;
                    EJECTA_UNROLL
                    for (int a = 0; a < D; ++a)
                        gradient[a] += (digit(corner, 2, a) == 1 ? outline : -outline) * inverse[a];
                }
                sites.bodies[k].slope.add(weight, gradient);
            }
        }
    }

    /// Dust and thin sheets never fill the corners. But two bodies that do not overlap have their
    /// middles half a cell apart or more, as the corners see them.
    [[nodiscard]] EJECTA_HD bool overlap(const Site<Real, D>& site, int one, int other) const {
        constexpr auto kLeastApart = static_cast<Real>(0.45);
        Vec<Real, 2> whole{};
        Vec<Vec<Real, D>, 2> upper{};
        EJECTA_UNROLL
        for (int corner = 0; corner < kCorners; ++corner) {
            const Span there = sites.bodies_at(view.corner_of(site.node, corner));
            EJECTA_UNROLL
            for (int k = 0; k < 2; ++k) {
                const Real outline =
                    sites.bodies[max(sites.find(there, k == 0 ? one : other), 0)].outline;
                whole[k] += outline;
                EJECTA_UNROLL
                for (int a = 0; a < D; ++a) upper[k][a] += digit(corner, 2, a) == 1 ? outline : 0;
            }
        }
        Real apart = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            apart +=
                square(ratio_or_zero(upper[0][a], whole[0]) - ratio_or_zero(upper[1][a], whole[1]));
        return apart < square(kLeastApart);
    }

    /// Out of the first; or zero, unless they are closing.
    [[nodiscard]] EJECTA_HD static Vec<Real, D> closing_normal(const Body& one, const Body& other) {
        Vec<Real, D> now;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) now[a] = one.after[a] - other.after[a];
        const Vec<Real, D> normal = normal_between(one.slope, other.slope);
        if (dot(normal, normal) == 0) return unit_or_zero(now);
        return where(dot(now, normal) > 0, normal, {});
    }

    /// Pair by pair. With a third body, a push must be passed on.
    EJECTA_HD void push(const Site<Real, D>& site) const {
        bool has_slopes = false;
        const int sweeps = site.bodies.size() == 2 ? 1 : 4;
        for (int sweep = 0; sweep < sweeps; ++sweep) {
            for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
                for (Index j = k + 1; j < site.bodies.end; ++j) {
                    Body& one = sites.bodies[k];
                    Body& other = sites.bodies[j];
                    if (one.mass == 0 || other.mass == 0) continue;
                    if (!site.is_shut && !overlap(site, one.body, other.body)) continue;
                    if (!has_slopes) find_slopes(site);
                    has_slopes = true;
                    const Vec<Real, D> normal = closing_normal(one, other);
                    if (dot(normal, normal) > 0) collide(one, other, normal);
                }
            }
        }
    }

    /// The old velocities are joined as the new ones are, so that the step's forces do no work
    /// across the contact.
    EJECTA_HD void collide(Body& one, Body& other, const Vec<Real, D>& normal) const {
        Vec<Real, D> now;
        Vec<Real, D> old;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            now[a] = one.after[a] - other.after[a];
            old[a] = one.mean[a] - other.mean[a];
        }
        const Real closing = dot(now, normal);
        const Vec<Real, D> slip = across(now, normal);
        const Vec<Real, D> old_slip = across(old, normal);
        const Real kept = 1 - share_of_slip(table.friction[one.body * table.count + other.body],
                                            closing, norm(slip));
        const Vec<Real, 2> share{other.mass / (one.mass + other.mass),
                                 one.mass / (one.mass + other.mass)};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            one.after[a] -= share[0] * (now[a] - kept * slip[a]);
            other.after[a] += share[1] * (now[a] - kept * slip[a]);
            one.mean[a] -= share[0] * (old[a] - kept * old_slip[a]);
            other.mean[a] += share[1] * (old[a] - kept * old_slip[a]);
        }
    }

    /// The heat is the forces' work, less the gain of kinetic energy.
    EJECTA_HD void settle(Site<Real, D>& site, Real mass, Real per_gas_share) const {
        Real heat = 0;
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) {
            Body& body = sites.bodies[k];
            Real twice_lost = 0;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const Real pushed = body.after[a] - (body.before[a] + body.kick[a]);
                twice_lost += body.kick[a] * (body.mean[a] - body.before[a]) -
                              pushed * (body.before[a] + body.after[a]);
                body.mean[a] = (body.mean[a] + body.after[a]) / 2;
            }
            heat += ratio_or_zero(body.mass, mass) * twice_lost / 2;
            site.opening[0] -= per_gas_share * dot(body.area, body.mean);
            site.opening[1] -= per_gas_share * dot(body.area, body.after);
        }
        for (Index k = site.bodies.first; k < site.bodies.end; ++k) sites.bodies[k].heat = heat;
    }

    EJECTA_HD void copy_to(const Image& image, const Site<Real, D>& original) const {
        Site<Real, D>* ghost = sites.at_node(image.node);
        if (ghost == nullptr) return;
        if (view.images.wraps_to(ghost->at, original.at)) ghost->opening = original.opening;
        ghost->is_shut = original.is_shut;
        for (Index k = ghost->bodies.first; k < ghost->bodies.end; ++k) {
            Body& body = sites.bodies[k];
            const Body& own = sites.bodies[max(sites.find(original.bodies, body.body), 0)];
            body.heat = own.heat;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                body.before[a] = image.signed_component(a, own.before[a]);
                body.after[a] = image.signed_component(a, own.after[a]);
                body.mean[a] = image.signed_component(a, own.mean[a]);
            }
        }
    }
};

}  // namespace ejecta::pic::contact
