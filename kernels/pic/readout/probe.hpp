// Readings at fixed points and on chosen particles.
#pragma once

#include "pic/readout/sample.hpp"

namespace ejecta::pic {

struct Reading {
    bool found;
    std::uint64_t nearest_id;
    Point position;
    Point velocity;
    double density;
    double pressure;
    double energy;
};

/// A particle that is followed. It is never merged, and keeps its id when it splits.
struct Tracers {
    const std::uint64_t* ids;
    int count;

    [[nodiscard]] EJECTA_HD bool holds(std::uint64_t id) const {
        for (int n = 0; n < count; ++n) {
            if (ids[n] == id) return true;
        }
        return false;
    }
};

/// What the particles of some cells give to the reading at a point.
struct PointSums {
    bool in_grid = false;
    double mass = 0;
    double volume = 0;
    double pressure_volume = 0;
    double energy = 0;
    Point momentum{};
    double least_distance = 4;  ///< squared, in cells; to begin with, beyond any that counts
    std::uint64_t nearest_id = 0;

    EJECTA_HD void add(const PointSums& more) {
        mass += more.mass;
        volume += more.volume;
        pressure_volume += more.pressure_volume;
        energy += more.energy;
        for (int a = 0; a < 3; ++a) momentum[a] += more.momentum[a];
        if (more.least_distance >= least_distance) return;
        least_distance = more.least_distance;
        nearest_id = more.nearest_id;
    }

    [[nodiscard]] Reading reading(const Point& position) const {
        Point velocity = momentum;
        for (double& component : velocity) component = ratio_or_zero(component, mass);
        return {in_grid,
                nearest_id,
                position,
                velocity,
                ratio_or_zero(mass, volume),
                ratio_or_zero(pressure_volume, volume),
                ratio_or_zero(energy, mass)};
    }
};

/// Sums the particles within a cell's length of each point, with linear weights. There is an item
/// for each of the 3^D cells round each point.
template <class Sampler, int D>
struct ReadPoints {
    static constexpr const char* kName = "read_points";
    Sampler sampler;
    GridIndex<D> grid_index;
    Frame<D> frame;
    exec::Segments segments;  ///< by present cell
    const std::uint64_t* ids;
    const Point* points;
    PointSums* cell_sums;

    EJECTA_HD void operator()(Index n) const {
        const Point& point = points[n / grid_index.kCentres];
        PointSums sums{true};
        Index cell = 0;
        Vec<double, D> from_cell;
        for (int a = 0; a < D; ++a) {
            const double x = frame[a].in_cells(point[a]);
            constexpr double kRounding = 1e-9;
            sums.in_grid = sums.in_grid && x > -kRounding && x < grid_index.cells[a] + kRounding;
            Index at = static_cast<Index>(clamp(floor(x), 0.0, grid_index.cells[a] - 1.0)) +
                       digit(n % grid_index.kCentres, 3, a);
            from_cell[a] = x - (at - 1);
            if (grid_index.boundaries[a][0] == Boundary::kPeriodic)
                at = (at - 1 + grid_index.cells[a]) % grid_index.cells[a] + 1;
            cell += at * grid_index.stride[a];
        }
        if (sums.in_grid && Span(segments.first_bin, segments.bins).holds(cell)) {
            for (Index slot = segments.start[cell]; slot < segments.start[cell + 1]; ++slot)
                sums.add(share_of(segments.order[slot], from_cell));
        }
        cell_sums[n] = sums;
    }

private:
    [[nodiscard]] EJECTA_HD PointSums share_of(Index particle, const Vec<double, D>& point) const {
        const Sample<D> p = sampler(particle);
        const Vec<double, D> fraction = grid_index.locate(p.cell, p.offset).fraction;
        double mass = p.mass;
        double distance = 0;
        for (int a = 0; a < D; ++a) {
            mass *= max(1 - magnitude(fraction[a] - point[a]), 0.0);
            distance += square(fraction[a] - point[a]);
        }
        Point momentum{};
        for (int a = 0; a < D; ++a) momentum[a] = mass * p.velocity[a];
        return {true,     mass,     mass * p.volume, mass * p.volume * p.pressure, mass * p.energy,
                momentum, distance, ids[particle]};
    }
};

template <class Sampler, int D>
struct ReadTracers {
    static constexpr const char* kName = "read_tracers";
    Sampler sampler;
    GridIndex<D> grid_index;
    Frame<D> frame;
    const std::uint64_t* ids;
    Tracers tracers;
    Reading* readings;

    EJECTA_HD void operator()(Index particle) const {
        for (int n = 0; n < tracers.count; ++n) {
            if (tracers.ids[n] != ids[particle]) continue;
            const Sample<D> p = sampler(particle);
            const auto place = grid_index.locate(p.cell, p.offset);
            Reading& reading = readings[n];
            reading = {!place.outside, ids[particle], {}, {}, 1 / p.volume, p.pressure, p.energy};
            for (int a = 0; a < D; ++a) {
                reading.position[a] = frame[a].position(place.coordinate[a], place.fraction[a]);
                reading.velocity[a] = p.velocity[a];
            }
        }
    }
};

}  // namespace ejecta::pic
