// Verlet's step, for pairs within a cutoff.
#pragma once

#include "exec/peak.hpp"
#include "pair_gas/neighbours.hpp"
#include "pair_gas/pair_sum.hpp"

namespace ejecta::pair_gas {

/// The arrays that are not attributes stay in their slots when the points are sorted: the first two
/// are found afresh after each sort, and only the total of the third counts.
template <int D>
struct Gas {
    Cells<D> cells;
    Points<D> points;
    Law law;
    double mass;
    Vec<double, D> gravity;
    Vec<double*, D> acceleration;
    double* power;  ///< of the pistons, through their images
    double* work;
    Neighbours<D> lists;
};

struct Status {
    Vec<Vec<exec::Peak, 2>, 3> beyond;  ///< how far a point is past each free side
    Index spoiled;                      ///< one more than the id of a point that is lost; or zero
    Index kept;
    Index stale;    ///< whether a point has moved half the skin
    Index longest;  ///< of the lists that had no room
    exec::Tally::Word reflections;
};

template <int D>
struct Push {
    static constexpr const char* kName = "push";
    Gas<D> gas;
    double dt;
    Status* status;

    EJECTA_HD void operator()(Index n) const {
        double moved = 0;
        if (gas.power != nullptr) gas.work[n] += dt / 2 * gas.power[n];
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            double v = gas.points.v[a][n] + dt / 2 * gas.acceleration[a][n];
            double x = gas.points.x[a][n] + dt * v;
            const AxisCells& axis = gas.cells.axes[a];
            if (!(x >= axis.bounds[0] && x <= axis.bounds[1])) meet_side(n, axis, x, v);
            gas.points.x[a][n] = x;
            gas.points.v[a][n] = v;
            if (gas.lists.skin > 0) moved += square(x - gas.lists.listed_at[a][n]);
        }
        if (moved > square(gas.lists.skin / 2)) exec::raise_atomically(&status->stale, 1);
    }

private:
    EJECTA_HD void meet_side(Index n, const AxisCells& axis, double& x, double& v) const {
        const int end = x < axis.bounds[0] ? 0 : 1;
        const bool is_free = axis.kinds[end] == plane::BoundaryKind::kFree;
        if (!(std::abs(x - axis.bounds[end]) <
              (is_free ? 1e15 : axis.bounds[1] - axis.bounds[0]))) {
            exec::raise_atomically(&status->spoiled, gas.points.id[n] + 1);
        } else if (!is_free && axis.kinds[end] != plane::BoundaryKind::kPeriodic) {
            x = 2 * axis.bounds[end] - x;
            const double wall = axis.wall_velocity[end];
            if (gas.work != nullptr) gas.work[n] += 2 * gas.mass * wall * (wall - v);
            v = 2 * wall - v;
            exec::count_atomically(&status->reflections);
        }
    }
};

template <int D>
struct FindCells {
    static constexpr const char* kName = "find_cells";
    Gas<D> gas;
    Index* keys;
    Status* status;

    EJECTA_HD void operator()(Index n) const {
        Vec<double, D> x = vector_at(gas.points.x, n);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const AxisCells& axis = gas.cells.axes[a];
            if (x[a] >= axis.bounds[0] && x[a] <= axis.bounds[1]) continue;
            const int end = x[a] < axis.bounds[0] ? 0 : 1;
            if (axis.kinds[end] == plane::BoundaryKind::kFree)
                status->beyond[a][end].report(std::abs(x[a] - axis.bounds[end]));
            if (axis.kinds[end] == plane::BoundaryKind::kPeriodic)
                gas.points.x[a][n] = x[a] += (1 - 2 * end) * (axis.bounds[1] - axis.bounds[0]);
        }
        keys[n] = gas.cells.cell_of(x);
    }
};

template <int D>
struct Reorder {
    static constexpr const char* kName = "bin";
    static constexpr bool kInLanes = true;
    Points<D> from;
    Points<D> to;
    const Index* order;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        binning::store(lanes, to, binning::gather(lanes, from, lanes.sources(order)));
    }
};

/// The least and the greatest of the values in the chosen lanes.
template <class Ints, class Mask>
EJECTA_HD Vec<Index, 2> range_of(Ints values, Mask chosen) {
    if constexpr (std::is_arithmetic_v<Ints>) {
        return {values, values};
    } else {
        Vec<Index, 2> range{std::numeric_limits<Index>::max(), 0};
        for (std::size_t lane = 0; lane < sizeof(Ints) / sizeof(values[0]); ++lane) {
            const auto value = static_cast<Index>(values[lane]);
            if (chosen[lane] != 0) range = {min(value, range[0]), max(value, range[1])};
        }
        return range;
    }
}

/// Each lane's element of an array, by indices that lie side by side.
template <class T>
EJECTA_HD T elements_of(const double* array, const Index* indices) {
    if constexpr (std::is_arithmetic_v<T>) {
        return array[*indices];
    } else {
        __builtin_prefetch(indices + 512);  // the processor loses the thread at each list's end
        return [&]<std::size_t... Lane>(std::index_sequence<Lane...>) {
            return T{array[indices[Lane]]...};
        }
        (std::make_index_sequence<sizeof(T) / sizeof(double)>{});
    }
}

/// Finds the forces, and gives the second half of the kick.
template <int D>
struct Forces {
    static constexpr const char* kName = "move";
    static constexpr bool kInLanes = true;
    Gas<D> gas;
    Index count;
    double dt;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        using T = typename Lanes::Reals;
        PairSum<T, D> sum;
        Vec<T, D> x;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) x[a] = lanes.load(gas.points.x[a]);
        if (gas.lists.skin > 0) add_listed(lanes, x, sum);
        if (gas.lists.skin == 0 || any(lanes.load(gas.lists.sees_images) != 0))
            add_unlisted(lanes, x, sum);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T acceleration = sum.force[a] * (1 / gas.mass) + gas.gravity[a];
            lanes.store(gas.acceleration[a], acceleration);
            lanes.store(gas.points.v[a], lanes.load(gas.points.v[a]) + dt / 2 * acceleration);
        }
        if (gas.power == nullptr) return;
        lanes.store(gas.power, sum.power);
        lanes.store(gas.work, lanes.load(gas.work) + dt / 2 * sum.power);
    }

private:
    template <class Lanes, class T>
    EJECTA_HD void add_listed(const Lanes& lanes, const Vec<T, D>& x, PairSum<T, D>& sum) const {
        const auto active = lanes.index() < count;
        const Index* list = gas.lists.list_of(range_of(lanes.index(), active)[0]);
        sum.add(gas.law, 0, range_of(lanes.load(gas.lists.counts), active)[1], {},
                [x, list, places = gas.points.x](Distance k) {
                    Vec<T, D> apart;
                    EJECTA_UNROLL
                    for (int a = 0; a < D; ++a)
                        apart[a] =
                            elements_of<T>(places[a], list + k * Neighbours<D>::kBlock) - x[a];
                    return apart;
                });
    }

    /// From the cells. The lanes of one row share their runs of partners.
    template <class Lanes, class T>
    EJECTA_HD void add_unlisted(const Lanes& lanes, const Vec<T, D>& x, PairSum<T, D>& sum) const {
        constexpr double kFarOff = 1e16;
        const auto cell = lanes.load(gas.points.cell);
        const Index columns = gas.cells.axes[0].cells;
        const Index reach = gas.cells.reach_along_x;
        lanes.for_each_value(quotient(cell, columns), [&](Index row, auto holds) {
            const Vec<Index, 2> own = range_of(cell, holds & (lanes.index() < count));
            gas.cells.each_run(
                row, own[0] - row * columns - reach, own[1] - row * columns + reach, 1,
                [&](Index begin, Index end, const Vec<Image, D>& images) {
                    if (gas.lists.skin > 0 && are_originals(images)) return;
                    Vec<T, D> offset;
                    Vec<double, D> wall_velocity;
                    EJECTA_UNROLL
                    for (int a = 0; a < D; ++a) {
                        offset[a] = holds ? images[a].shift - x[a] : splat<T>(kFarOff);
                        wall_velocity[a] = images[a].wall_velocity;
                    }
                    sum.add(gas.law, begin, end, wall_velocity, [&](Distance other) {
                        Vec<T, D> apart;
                        EJECTA_UNROLL
                        for (int a = 0; a < D; ++a)
                            apart[a] = images[a].sign * gas.points.x[a][other] + offset[a];
                        return apart;
                    });
                });
        });
    }
};

/// Dashpots and conduction act after the springs, for a whole step, and fade as (1 - r/cutoff)². A
/// mirror image takes no part. The first launch finds the new velocities, and the second the heat.
template <int D>
struct Dissipate {
    static constexpr const char* kName = "dissipate";
    Gas<D> gas;
    double damping;
    double conduction;
    double dt;
    bool finds_heat;
    Points<D> next;

    EJECTA_HD void operator()(Index n) const {
        const Points<D>& points = gas.points;
        Vec<double, D> force{};
        double power = 0;
        gas.cells.each_near(
            points, n, 1,
            [&](Index other, const Vec<double, D>& apart, const Vec<Image, D>& images) {
                const double squared = dot(apart, apart);
                if (squared >= square(gas.law.cutoff) || images[0].sign < 0 || images[1].sign < 0 ||
                    images[D - 1].sign < 0)
                    return;
                const double weight = square(1 - sqrt(squared) / gas.law.cutoff);
                const Vec<double, D> parting = vector_at(points.v, other) - vector_at(points.v, n);
                const Vec<double, D> drag =
                    ratio_or_zero(damping * weight * dot(parting, apart), squared) * apart;
                force = force + drag;
                if (!finds_heat) return;
                power +=
                    dot(drag, parting + (vector_at(next.v, other) - vector_at(next.v, n))) / 4 +
                    conduction * weight * (points.heat[other] - points.heat[n]);
            });
        if (finds_heat) next.heat[n] = points.heat[n] + dt * power;
        for (int a = 0; a < D && !finds_heat; ++a)
            next.v[a][n] = points.v[a][n] + dt / gas.mass * force[a];
    }
};

}  // namespace ejecta::pair_gas
