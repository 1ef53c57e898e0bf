// A lattice of springs. Every cell has the same links, so none is stored. A node keeps its
// displacement, which needs no wrapping at a periodic side.
#pragma once

#include <variant>

#include "boundary/plane.hpp"
#include "exec/row_sums.hpp"
#include "force/laws.hpp"

namespace ejecta::network {

struct Link {
    Vec<Index, 2> cells_away;
    Index site;
    Vec2 span;  ///< in the strained lattice
    double rest;
    double strength;  ///< multiplies the law
    double damping;
};

struct Net {
    Vec<Index, 2> cells;
    Vec<bool, 2> periodic;
    Index sites;
    Index links_each;
    const Link* links;  ///< by site, and counter-clockwise round each
    force::Bond<double> bond;
    double mass;
    Vec2* u;

    /// Calls `use(link, other, apart)` for each link of a node. Returns the sides that cut the
    /// rest.
    template <class Use>
    EJECTA_HD unsigned each_link(Index node, Use use) const {
        const Vec<Index, 2> cell{node / sites % cells[0], node / sites / cells[0]};
        unsigned on = 0;
        for (Index n = 0; n < links_each; ++n) {
            const Link& link = links[node % sites * links_each + n];
            Vec<Index, 2> there{};
            unsigned cut = 0;
            EJECTA_UNROLL
            for (int a = 0; a < 2; ++a) {
                there[a] = cell[a] + link.cells_away[a];
                if (there[a] >= 0 && there[a] < cells[a]) continue;
                if (!periodic[a]) cut |= plane::side_bit(a, there[a] < 0 ? 0 : 1);
                there[a] -= link.cells_away[a] * cells[a];
            }
            on |= cut;
            const Index other = (there[1] * cells[0] + there[0]) * sites + link.site;
            if (cut == 0) use(link, other, link.span + (u[other] - u[node]));
        }
        return on;
    }

    /// The tension over the length.
    [[nodiscard]] EJECTA_HD double pull(const Link& link, const Vec2& apart) const {
        const double length = norm(apart);
        return ratio_or_zero(link.strength * bond.tension(length - link.rest), length);
    }

    [[nodiscard]] EJECTA_HD static Vec2 drag(const Link& link, const Vec2& apart,
                                             const Vec2& parting) {
        return ratio_or_zero(link.damping * dot(parting, apart), dot(apart, apart)) * apart;
    }
};

struct Nodes {
    Vec2* v;
    Vec2* force;
    std::uint8_t* on;
    double* heat;
    double* work;
};

struct Push {
    static constexpr const char* kName = "push";
    Net net;
    Nodes nodes;
    plane::Boundaries sides;
    double dt;

    EJECTA_HD void operator()(Index n) const {
        nodes.v[n] = sides.kick(nodes.on[n], net.u[n], nodes.v[n], nodes.force[n], net.mass, dt / 2,
                                nodes.work + n);
        net.u[n] = net.u[n] + dt * nodes.v[n];
    }
};

/// Finds the forces, and gives the second half of Verlet's kick.
struct Pull {
    static constexpr const char* kName = "move";
    Net net;
    Nodes nodes;
    plane::Boundaries sides;
    double dt;

    EJECTA_HD void operator()(Index n) const {
        Vec2 force{};
        const unsigned on =
            net.each_link(n, [&](const Link& link, Index /*other*/, const Vec2& apart) {
                force = force + net.pull(link, apart) * apart;
            });
        nodes.on[n] = static_cast<std::uint8_t>(on);
        nodes.force[n] = force;
        nodes.v[n] = sides.kick(on, net.u[n], nodes.v[n], force, net.mass, dt / 2,
                                dt > 0 ? nodes.work + n : nullptr);
    }
};

/// The dashpots act after the springs, for a whole step.
struct Damp {
    static constexpr const char* kName = "damp";
    Net net;
    Nodes nodes;
    plane::Boundaries sides;
    double dt;
    Vec2* next_v;

    EJECTA_HD void operator()(Index n) const {
        Vec2 force{};
        net.each_link(n, [&](const Link& link, Index other, const Vec2& apart) {
            force = force + Net::drag(link, apart, nodes.v[other] - nodes.v[n]);
        });
        next_v[n] =
            sides.kick(nodes.on[n], net.u[n], nodes.v[n], force, net.mass, dt, nodes.work + n);
    }
};

/// Each end of a dashpot takes half its work, at the mean of the velocities before and after.
struct Heat {
    static constexpr const char* kName = "heat";
    Net net;
    Nodes nodes;
    double dt;
    const Vec2* next_v;

    EJECTA_HD void operator()(Index n) const {
        net.each_link(n, [&](const Link& link, Index other, const Vec2& apart) {
            const Vec2 parting = nodes.v[other] - nodes.v[n];
            nodes.heat[n] +=
                dt * dot(Net::drag(link, apart, parting), parting + (next_v[other] - next_v[n])) /
                4;
        });
    }
};

enum Term {
    kMomentumX,
    kMomentumY,
    kMotionXx,
    kMotionYy,
    kMotionXy,
    kVirialXx,
    kVirialYy,
    kVirialXy,
    kPotential,
    kHeat,
    kWork,
    kInverted,
    kTerms
};
using Reading = Vec<double, kTerms>;

struct Read {
    static constexpr const char* kName = "read_nodes";
    Net net;
    Nodes nodes;

    EJECTA_HD Reading operator()(Index /*row*/, Index n) const {
        const Vec2 v = nodes.v[n];
        Reading sum{net.mass * v[0], net.mass * v[1], net.mass * v[0] * v[0],
                    net.mass * v[1] * v[1], net.mass * v[0] * v[1]};
        sum[kHeat] = nodes.heat[n];
        sum[kWork] = nodes.work[n];
        // The first link and the last, as they are and as they were.
        Vec<Vec2, 2> first{};
        Vec<Vec2, 2> last{};
        const auto turn_to = [&](const Vec<Vec2, 2>& next) {
            if (cross(last[1], next[1]) > 1e-9 * dot(next[1], next[1]) &&
                cross(last[0], next[0]) <= 0)
                ++sum[kInverted];
            last = next;
        };
        const unsigned on =
            net.each_link(n, [&](const Link& link, Index /*other*/, const Vec2& apart) {
                const double half = net.pull(link, apart) / 2;
                sum[kVirialXx] += half * apart[0] * apart[0];
                sum[kVirialYy] += half * apart[1] * apart[1];
                sum[kVirialXy] += half * apart[0] * apart[1];
                sum[kPotential] += link.strength * net.bond.energy(norm(apart) - link.rest) / 2;
                turn_to({apart, link.span});
                if (norm(first[1]) == 0) first = last;
            });
        if (on == 0) turn_to(first);
        return sum;
    }
};

using Kernels = std::variant<Push, Pull, Damp, Heat, exec::RowPieces<Read>, exec::RowRest<Read>>;

}  // namespace ejecta::network
