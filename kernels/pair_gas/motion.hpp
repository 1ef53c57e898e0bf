// Verlet's step, for pairs within a cutoff.
#pragma once

#include "exec/peak.hpp"
#include "pair_gas/cells.hpp"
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
};

struct Status {
    Vec<Vec<exec::Peak, 2>, 3> beyond;  ///< how far a point is past each free side
    Index spoiled;                      ///< one more than the id of a point that is lost; or zero
    Index kept;
    exec::Tally::Word reflections;
};

template <int D>
struct Push {
    static constexpr const char* kName = "push";
    Gas<D> gas;
    double dt;
    Index* keys;
    Status* status;

    EJECTA_HD void operator()(Index n) const {
        Vec<double, D> x{};
        if (gas.power != nullptr) gas.work[n] += dt / 2 * gas.power[n];
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            double v = gas.points.v[a][n] + dt / 2 * gas.acceleration[a][n];
            x[a] = gas.points.x[a][n] + dt * v;
            const AxisCells& axis = gas.cells.axes[a];
            if (!(x[a] >= axis.bounds[0] && x[a] <= axis.bounds[1])) meet_side(n, a, x[a], v);
            gas.points.x[a][n] = x[a];
            gas.points.v[a][n] = v;
        }
        keys[n] = gas.cells.cell_of(x);
    }

private:
    EJECTA_HD void meet_side(Index n, int a, double& x, double& v) const {
        const AxisCells& axis = gas.cells.axes[a];
        const int end = x < axis.bounds[0] ? 0 : 1;
        const double past = std::abs(x - axis.bounds[end]);
        const double length = axis.bounds[1] - axis.bounds[0];
        const bool is_free = axis.kinds[end] == plane::SideKind::kFree;
        if (!(past < (is_free ? 1e15 : length))) {
            exec::raise_atomically(&status->spoiled, gas.points.id[n] + 1);
        } else if (is_free) {
            status->beyond[a][end].report(past);
        } else if (axis.kinds[end] == plane::SideKind::kPeriodic) {
            x += (1 - 2 * end) * length;
        } else {
            x = 2 * axis.bounds[end] - x;
            const double wall = axis.wall_velocity[end];
            if (gas.work != nullptr) gas.work[n] += 2 * gas.mass * wall * (wall - v);
            v = 2 * wall - v;
            exec::count_atomically(&status->reflections);
        }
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

/// Finds the forces, and gives the second half of the kick. Neighbouring lanes share their runs of
/// partners. One that is out of a lane's range adds exactly nothing, so the sharing never shows.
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
        const auto cell = lanes.load(gas.points.cell);
        const Index columns = gas.cells.axes[0].cells;
        PairSum<T, D> sum(gas.law);
        lanes.for_each_value(quotient(cell, columns), [&](Index row, auto holds) {
            const Vec<Index, 2> own = range_of(cell, holds & (lanes.index() < count));
            const Index reach = gas.cells.reach_along_x;
            gas.cells.each_run(
                row, own[0] - row * columns - reach, own[1] - row * columns + reach, 1,
                [&](Index begin, Index end, const Vec<Image, D>& images) {
                    constexpr double kFarOff = 1e16;
                    Vec<T, D> offset;
                    Vec<double, D> sign;
                    Vec<double, D> wall_velocity;
                    EJECTA_UNROLL
                    for (int a = 0; a < D; ++a) {
                        offset[a] = holds ? images[a].shift - lanes.load(gas.points.x[a])
                                          : splat<T>(kFarOff);
                        sign[a] = images[a].sign;
                        wall_velocity[a] = images[a].wall_velocity;
                    }
                    sum.add(begin, end, wall_velocity,
                            [offset, sign, x = gas.points.x](Distance other) {
                                Vec<T, D> apart;
                                EJECTA_UNROLL
                                for (int a = 0; a < D; ++a)
                                    apart[a] = sign[a] * splat<T>(x[a][other]) + offset[a];
                                return apart;
                            });
                });
        });
        sum.finish();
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
