#include "models/cluster/analysis.hpp"

namespace ejecta::cluster {
namespace {

Body body_at(const Analysis& analysis, Index n) {
    return {analysis.mass[n], analysis.x[n], analysis.v[n]};
}

bool are_bound(const Body& one, const Body& other, double softening) {
    const Vec3 speed = one.v - other.v;
    return dot(speed, speed) / 2 <
           (one.mass + other.mass) / std::hypot(norm(one.x - other.x), softening);
}

Body joined(const Body& one, const Body& other) {
    const double share = other.mass / (one.mass + other.mass);
    return {one.mass + other.mass, one.x + share * (other.x - one.x),
            one.v + share * (other.v - one.v)};
}

}  // namespace

Totals Analysis::totals(Index member) const {
    Totals sum{1.0 * problem.count};
    for (Index n = member * problem.count; n < (member + 1) * problem.count; ++n) {
        sum.mass += mass[n];
        sum.momentum = sum.momentum + mass[n] * v[n];
        sum.kinetic += mass[n] * dot(v[n], v[n]) / 2;
        sum.potential += mass[n] * surroundings[n].potential / 2;
    }
    return sum;
}

Subsystem Analysis::subsystem(Index member, const Ball& ball) const {
    Subsystem sum;
    Body whole{};
    const auto each_inside = [&](auto use) {
        for (Index n = member * problem.count; n < (member + 1) * problem.count; ++n) {
            if (norm(x[n] - ball.centre) < ball.radius) use(n);
        }
    };
    each_inside([&](Index n) {
        ++sum.count;
        whole = joined(whole, body_at(*this, n));
        sum.force = sum.force + mass[n] * a[n];
        sum.couple = sum.couple + mass[n] * cross(x[n] - ball.centre, a[n]);
        sum.angular_momentum = sum.angular_momentum + mass[n] * cross(x[n] - ball.centre, v[n]);
    });
    each_inside([&](Index n) {
        const Vec3 arm = x[n] - whole.x;
        sum.spin = sum.spin + mass[n] * cross(arm, v[n] - whole.v);
        sum.inertia += mass[n] * (square(arm[0]) + square(arm[1]));
    });
    return sum;
}

Index Analysis::partner(Index body) const {
    const Index other = surroundings[body].nearest[0];
    const bool mutual = other >= 0 && surroundings[other].nearest[0] == body;
    return mutual && are_bound(body_at(*this, body), body_at(*this, other), problem.softening)
               ? other
               : -1;
}

Groups Analysis::groups(Index member) const {
    Groups found;
    for (Index n = member * problem.count; n < (member + 1) * problem.count; ++n) {
        const Index other = partner(n);
        if (other < n) continue;
        ++found.binaries;
        if (problem.count == 2) continue;
        const Body pair = joined(body_at(*this, n), body_at(*this, other));
        const Body first = body_at(*this, surroundings[n].nearest[1]);
        const Body second = body_at(*this, surroundings[other].nearest[1]);
        if (are_bound(pair, norm(first.x - pair.x) <= norm(second.x - pair.x) ? first : second,
                      problem.softening))
            ++found.triples;
    }
    return found;
}

}  // namespace ejecta::cluster
