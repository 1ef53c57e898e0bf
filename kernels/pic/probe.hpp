// Readings at fixed points and on chosen particles.
#pragma once

#include "pic/sample.hpp"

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

/// Averages the particles within a cell's length of each point, with linear weights.
template <class Sampler, int D>
struct ReadPoints {
    static constexpr const char* kName = "read_points";
    Sampler sampler;
    Lattice<D> lattice;
    Frame<D> frame;
    exec::Segments segments;  ///< by present cell
    const std::uint64_t* ids;
    const Point* points;
    Reading* readings;

    EJECTA_HD void operator()(Index n) const {
        Reading& reading = readings[n];
        reading = {true, 0, points[n], {}, 0, 0, 0};
        Vec<Index, D> own;
        Vec<double, D> offset;
        for (int a = 0; a < D; ++a) {
            const double x = (points[n][a] - frame.lower[a]) / frame.side[a];
            constexpr double kRounding = 1e-9;
            reading.found = reading.found && x > -kRounding && x < lattice.cells[a] + kRounding;
            own[a] = 1 + static_cast<Index>(clamp(floor(x), 0.0, lattice.cells[a] - 1.0));
            offset[a] = x - (own[a] - 1);
        }
        if (!reading.found) return;

        Sums sums;
        for (int centre = 0; centre < lattice.kCentres; ++centre) {
            Index cell = 0;
            Vec<double, D> from_cell;
            for (int a = 0; a < D; ++a) {
                Index at = own[a] + digit(centre, 3, a) - 1;
                from_cell[a] = offset[a] - (at - own[a]);
                if (lattice.sides[a][0] == Side::kPeriodic) {
                    at = (at - 1 + lattice.cells[a]) % lattice.cells[a] + 1;
                }
                cell += at * lattice.stride[a];
            }
            for (Index slot = segments.start[cell]; slot < segments.start[cell + 1]; ++slot) {
                add(segments.order[slot], from_cell, sums, reading);
            }
        }
        reading.density = ratio_or_zero(sums.mass, sums.volume);
        reading.pressure = ratio_or_zero(reading.pressure, sums.volume);
        reading.energy = ratio_or_zero(reading.energy, sums.mass);
        for (double& component : reading.velocity) component = ratio_or_zero(component, sums.mass);
    }

private:
    struct Sums {
        double mass = 0;
        double volume = 0;
        double least_distance = D + 1;
    };

    EJECTA_HD void add(Index particle, const Vec<double, D>& point, Sums& sums,
                       Reading& reading) const {
        const Sample<D> p = sampler(particle);
        const Vec<double, D> fraction = lattice.locate(p.cell, p.offset).fraction;
        double mass = p.mass;
        double distance = 0;
        for (int a = 0; a < D; ++a) {
            mass *= max(1 - magnitude(fraction[a] - point[a]), 0.0);
            distance += square(fraction[a] - point[a]);
        }
        if (distance < sums.least_distance) {
            sums.least_distance = distance;
            reading.nearest_id = ids[particle];
        }
        sums.mass += mass;
        sums.volume += mass * p.volume;
        reading.pressure += mass * p.volume * p.pressure;
        reading.energy += mass * p.energy;
        for (int a = 0; a < D; ++a) reading.velocity[a] += mass * p.velocity[a];
    }
};

template <class Sampler, int D>
struct ReadTracers {
    static constexpr const char* kName = "read_tracers";
    Sampler sampler;
    Lattice<D> lattice;
    Frame<D> frame;
    const std::uint64_t* ids;
    Tracers tracers;
    Reading* readings;

    EJECTA_HD void operator()(Index particle) const {
        for (int n = 0; n < tracers.count; ++n) {
            if (tracers.ids[n] != ids[particle]) continue;
            const Sample<D> p = sampler(particle);
            const auto place = lattice.locate(p.cell, p.offset);
            Reading& reading = readings[n];
            reading = {!place.outside, ids[particle], {}, {}, 1 / p.volume, p.pressure, p.energy};
            for (int a = 0; a < D; ++a) {
                reading.position[a] = frame.position(a, place.coordinate[a], place.fraction[a]);
                reading.velocity[a] = p.velocity[a];
            }
        }
    }
};

}  // namespace ejecta::pic
