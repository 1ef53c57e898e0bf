// Gauges at fixed points and on chosen particles. They are read in every step, from the few cells
// round each, while the particles still lie in order.
#pragma once

#include "materials/deviator.hpp"
#include "pic/readout/sample.hpp"

namespace ejecta::pic {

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

/// Checkpoints hold these as they are.
struct Gauge {
    std::int64_t follows = 0;
    std::uint64_t id = 0;  ///< of the particle that it follows, or else of the nearest
    Point position{};

    std::int64_t is_in_grid = 0;
    Point velocity{};
    double density = 0;
    double pressure = 0;
    double energy = 0;
    Deviator<double, 3> deviator{};

    double time = -1;  ///< of its last reading in the grid; negative before the first
    double first_pressure = 0;
    double peak_pressure = 0;
    double peak_time = 0;
    double impulse = 0;  ///< of the pressure above the first
};

/// What the particles of some cells give to a gauge.
struct GaugeSums {
    double mass = 0;
    double volume = 0;
    double pressure_volume = 0;
    double energy = 0;
    Point momentum{};
    Deviator<double, 3> deviator_volume{};
    double least_distance = 4;  ///< squared, in cells; to begin with, beyond any that counts
    std::uint64_t nearest_id = 0;
    Point nearest_position{};

    EJECTA_HD void add(const GaugeSums& more) {
        mass += more.mass;
        volume += more.volume;
        pressure_volume += more.pressure_volume;
        energy += more.energy;
        for (int a = 0; a < 3; ++a) momentum[a] += more.momentum[a];
        for (int n = 0; n < kDeviatorEntries<3>; ++n) deviator_volume[n] += more.deviator_volume[n];
        if (more.least_distance >= least_distance) return;
        least_distance = more.least_distance;
        nearest_id = more.nearest_id;
        nearest_position = more.nearest_position;
    }
};

/// Along each axis. A particle is within half a cell of the cell that lists it.
inline constexpr int kGaugeCells = 4;

/// The slots of each of this rank's cells, whether they lie in tiles or plainly.
struct CellSlots {
    Span cells;
    const CellBin* bins;
    const Index* start;

    EJECTA_HD Span operator[](Index cell) const {
        if (!cells.holds(cell)) return {};
        return bins != nullptr ? bins[cell].slots : Span(start[cell], start[cell + 1]);
    }
};

/// A fixed gauge takes the particles within a cell's length, with linear weights. There is an item
/// for each cell round each gauge.
template <class Sampler, class Real, int D>
struct SampleGauges {
    static constexpr const char* kName = "sample_gauges";
    static constexpr int kCells = power(kGaugeCells, D);
    Sampler sampler;
    Markers<Real, D> particles;
    Deviator<Real*, D> deviator;  ///< null in a run with no solid
    GridIndex<D> grid_index;
    Frame<D> frame;
    CellSlots slots;
    const Gauge* gauges;
    GaugeSums* cell_sums;

    EJECTA_HD void operator()(Index n) const {
        const Gauge& gauge = gauges[n / kCells];
        Index cell = 0;
        Vec<double, D> from_cell;
        bool is_real = true;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const Index cells = grid_index.cells[a];
            const double x = clamp(frame[a].in_cells(gauge.position[a]), -8.0, cells + 8.0);
            const Index turn = digit(n % kCells, kGaugeCells, a);
            Index at = static_cast<Index>(floor(x - 0.5)) - 1 + turn;
            from_cell[a] = x - at;
            if (grid_index.boundaries[a][0] == Boundary::kPeriodic)
                at = (at % cells + cells) % cells;
            is_real = is_real && at >= 0 && at < cells;
            cell += (at + 1) * grid_index.stride[a];
        }
        GaugeSums sums;
        const Span own = is_real ? slots[cell] : Span();
        for (Index slot = own.first; slot < own.end; ++slot)
            add_share(gauge, slot, from_cell, sums);
        cell_sums[n] = sums;
    }

private:
    EJECTA_HD void add_share(const Gauge& gauge, Index slot, const Vec<double, D>& point,
                             GaugeSums& sums) const {
        if (gauge.follows != 0 && particles.id[slot] != gauge.id) return;
        const Sample<D> marker = sample_marker<Real, D>(particles, slot);
        GaugeSums own{marker.mass};
        own.least_distance = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if (gauge.follows != 0) continue;
            own.mass *= max(1 - magnitude(marker.offset[a] - point[a]), 0.0);
            own.least_distance += square(marker.offset[a] - point[a]);
        }
        if (own.mass == 0) return;
        const auto place = grid_index.locate(marker.cell, marker.offset);
        if (place.outside) return;

        const Sample<D> p = sampler(slot);
        own.volume = own.mass * p.volume;
        own.pressure_volume = own.volume * p.pressure;
        own.energy = own.mass * p.energy;
        own.nearest_id = particles.id[slot];
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            own.momentum[a] = own.mass * p.velocity[a];
            own.nearest_position[a] = frame[a].position(place.coordinate[a], place.fraction[a]);
        }
        EJECTA_UNROLL
        for (int k = 0; k < kDeviatorEntries<D>; ++k) {
            if (deviator[k] != nullptr)
                own.deviator_volume[k] = own.volume * static_cast<double>(deviator[k][slot]);
        }
        sums.add(own);
    }
};

/// Reading a gauge again at the same time adds nothing to its impulse.
template <int D>
struct UpdateGauges {
    static constexpr const char* kName = "update_gauges";
    Frame<D> frame;
    const GaugeSums* cell_sums;
    const double* time;
    Gauge* gauges;

    EJECTA_HD void operator()(Index n) const {
        constexpr int kCells = power(kGaugeCells, D);
        GaugeSums sums;
        for (int cell = 0; cell < kCells; ++cell) sums.add(cell_sums[n * kCells + cell]);
        Gauge& gauge = gauges[n];
        gauge.is_in_grid =
            (gauge.follows != 0 ? sums.mass > 0 : is_in_grid(gauge.position)) ? 1 : 0;
        if (gauge.is_in_grid == 0) return;
        if (gauge.follows != 0) gauge.position = sums.nearest_position;
        gauge.id = sums.nearest_id;
        for (int a = 0; a < 3; ++a) gauge.velocity[a] = ratio_or_zero(sums.momentum[a], sums.mass);
        for (int k = 0; k < kDeviatorEntries<3>; ++k)
            gauge.deviator[k] = ratio_or_zero(sums.deviator_volume[k], sums.volume);
        gauge.density = ratio_or_zero(sums.mass, sums.volume);
        gauge.energy = ratio_or_zero(sums.energy, sums.mass);
        note(gauge, ratio_or_zero(sums.pressure_volume, sums.volume));
    }

private:
    [[nodiscard]] EJECTA_HD bool is_in_grid(const Point& position) const {
        constexpr double kRounding = 1e-9;
        bool inside = true;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const double x = frame[a].in_cells(position[a]);
            inside = inside && x > -kRounding && x < frame[a].cells + kRounding;
        }
        return inside;
    }

    EJECTA_HD void note(Gauge& gauge, double pressure) const {
        const bool is_first = gauge.time < 0;
        if (is_first) {
            gauge.first_pressure = pressure;
        } else {
            gauge.impulse +=
                ((pressure + gauge.pressure) / 2 - gauge.first_pressure) * (*time - gauge.time);
        }
        if (is_first || pressure > gauge.peak_pressure) {
            gauge.peak_pressure = pressure;
            gauge.peak_time = *time;
        }
        gauge.pressure = pressure;
        gauge.time = *time;
    }
};

}  // namespace ejecta::pic
