// Pasta and Ulam's gas: each point repels its k nearest. Being nearest is not mutual, so the list
// is sorted by partner, and each point then collects the reactions that are its due.
#pragma once

#include "pair_gas/motion.hpp"

namespace ejecta::pair_gas {

template <int D>
struct Edge {
    Vec<double, D> apart;
    double distance;  ///< by the measure that chooses the neighbours
    Index id;
    unsigned mirrored;  ///< a bit for each axis
};

template <int D>
struct Nearest {
    Index count;  ///< for each point; zero if there is a cutoff instead
    bool historical;
    Edge<D>* edges;
    Index* partners;
    Index* order;  ///< of the edges, by partner
};

template <int D>
struct FindNearest {
    static constexpr const char* kName = "find_nearest";
    Gas<D> gas;
    Nearest<D> nearest;

    EJECTA_HD void operator()(Index n) const {
        Edge<D>* edges = nearest.edges + n * nearest.count;
        Index* partners = nearest.partners + n * nearest.count;
        double inverse_side = 0;
        Index widest = 0;
        for (const AxisCells& axis : gas.cells.axes) {
            if (axis.cells > 1 || axis.kinds[0] != plane::BoundaryKind::kFree)
                inverse_side = max(axis.inverse_side, inverse_side);
            widest = max(axis.cells, widest);
        }
        for (Index reach = 1;; reach *= 2) {
            Index found = 0;
            gas.cells.each_near(
                gas.points, n, reach,
                [&](Index other, const Vec<double, D>& apart, const Vec<Image, D>& images) {
                    Edge<D> edge{apart, nearest.historical ? 0 : norm(apart), gas.points.id[other],
                                 0};
                    EJECTA_UNROLL
                    for (int a = 0; a < D; ++a) {
                        if (nearest.historical) edge.distance += std::abs(apart[a]);
                        if (images[a].sign < 0) edge.mirrored |= 1U << a;
                    }
                    Index place = found;
                    for (; place > 0 && comes_first(edge, edges[place - 1]); --place) {
                        if (place == nearest.count) continue;
                        edges[place] = edges[place - 1];
                        partners[place] = partners[place - 1];
                    }
                    found = min(found + 1, nearest.count);
                    if (place == nearest.count) return;
                    edges[place] = edge;
                    partners[place] = other;
                });
            // All that is within `reach` sides has been seen.
            if (reach >= 2 * widest ||
                (found == nearest.count && edges[found - 1].distance * inverse_side < reach))
                return;
        }
    }

private:
    EJECTA_HD static bool comes_first(const Edge<D>& a, const Edge<D>& b) {
        return a.distance < b.distance || (a.distance == b.distance && a.id < b.id);
    }
};

/// Half of each listed force acts on each partner. The historical rule gives the lister all of it.
template <int D>
struct CollectForces {
    static constexpr const char* kName = "move";
    Gas<D> gas;
    Nearest<D> nearest;
    Index count;
    double dt;

    EJECTA_HD void operator()(Index n) const {
        Vec<double, D> force{};
        double power = 0;
        for (Index k = n * nearest.count; k < (n + 1) * nearest.count; ++k) {
            const Edge<D>& edge = nearest.edges[k];
            const Vec<double, D> own = gas.law.pull(norm(edge.apart)) * edge.apart;
            force = force + (nearest.historical ? 1 : 0.5) * own;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                if ((edge.mirrored >> a & 1U) != 0)
                    power += own[a] * gas.cells.axes[a].wall_velocity[edge.apart[a] < 0 ? 0 : 1];
            }
        }
        if (!nearest.historical) force = force + reactions(n);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            gas.acceleration[a][n] = force[a] / gas.mass + gas.gravity[a];
            gas.points.v[a][n] += dt / 2 * gas.acceleration[a][n];
        }
        if (gas.power == nullptr) return;
        gas.power[n] = power;
        gas.work[n] += dt / 2 * power;
    }

private:
    [[nodiscard]] EJECTA_HD Vec<double, D> reactions(Index n) const {
        const Index all = count * nearest.count;
        Index slot = 0;
        for (Index left = all; left > 0; left /= 2) {
            if (nearest.partners[nearest.order[slot + left / 2]] < n) slot += left - left / 2;
        }
        Vec<double, D> sum{};
        for (; slot < all && nearest.partners[nearest.order[slot]] == n; ++slot) {
            const Edge<D>& edge = nearest.edges[nearest.order[slot]];
            const double half = gas.law.pull(norm(edge.apart)) / 2;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a)
                sum[a] += ((edge.mirrored >> a & 1U) != 0 ? half : -half) * edge.apart[a];
        }
        return sum;
    }
};

}  // namespace ejecta::pair_gas
