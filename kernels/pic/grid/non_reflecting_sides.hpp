// Absorbing and outflow sides. The cells along one are pushed by the ambient matter beyond it, with
// the pressure of the wave that their own motion would drive into that matter. So a wave that meets
// the side head on goes through, and matter in the ambient state is left as it is.
//
// A scheme supplies `Cells`, its view of a cell between pressure's action and the move:
//
//   mass(node)                zero if the cell takes no part in the step
//   velocity(a, node)         before the step
//   change(a, node)           of the velocity, so far
//   mean_velocity(a, node)    over the step, once all changes are in
//   corner_pressure(node)     what pushes from a corner, less the ambient pressure
//   add_change(a, node, by)
#pragma once

#include "pic/readout/sample.hpp"

namespace ejecta::pic {

/// The matter beyond one cell of a side. All is zero for vacuum.
template <int D>
struct Ambient {
    double pressure = 0;  ///< that bears the cell at rest
    double density = 0;
    double sound_speed = 0;
    double steepening =
        0;  ///< a weak shock's speed over the sound speed, for each unit of velocity
    Vec<double, D> velocity{};
    double shear_speed = 0;  ///< in a solid, whose `sound_speed` is that of longitudinal waves

    /// Behind the wave that a face drives into it at `speed`, and the slope of that. It is exact
    /// for a shock in an ideal gas.
    [[nodiscard]] EJECTA_HD Vec<double, 2> resistance(double speed) const {
        const double root = sqrt(square(steepening * speed) + square(sound_speed));
        const double wave_speed = steepening * speed + root;
        return {pressure + density * wave_speed * speed,
                density * ratio_or_zero(square(wave_speed), root)};
    }
};

template <int D>
struct SideCell {
    Index node;
    Index number;  ///< among those of all ranks
    int axis;
    int end;
    enum class Kind : std::uint8_t {
        kAbsorbing,
        kOutflow,
        kOwnPressure,  ///< beyond an open side that meets this one, by an obstacle, or of an inflow
    } kind;
    Ambient<D> ambient;
    Span depths;  ///< in the list of the distinct offsets, along the axis, of its first particles

    [[nodiscard]] constexpr double outwards() const { return 2 * end - 1; }
    [[nodiscard]] Index ghost(const GridIndex<D>& grid_index) const {
        return node + (2 * end - 1) * grid_index.stride[axis];
    }
};

/// What the outside has done to a cell in this step.
template <int D>
struct SidePush {
    Vec<double, D> impulse;
    double of_ambient;  ///< more along the axis, had the pressures been absolute. It does work too
};

/// At the middle of the step, or later for a cell so light that it would ring. It is `first` now,
/// and rises by `slope` with the cell's velocity. That would change by `free` if there were no
/// force, and by `yield` less for each unit of it.
EJECTA_HD double dashpot_force(double first, double slope, double free, double yield) {
    const double lag = slope * yield;
    const double late_lag = max(lag / 2, lag - 1);
    return first + (free / yield - first) * late_lag / (1 + late_lag);
}

template <class Cells, class Real, int D>
struct PushSides {
    static constexpr const char* kName = "push_sides";
    StepConstants<Real, D> constants;
    Cells cells;
    const SideCell<D>* side_cells;
    SidePush<D>* pushes;

    EJECTA_HD void operator()(Index n) const {
        const SideCell<D>& cell = side_cells[n];
        const double mass = cells.mass(cell.node);
        pushes[n] = {};
        if (mass == 0) return;
        const auto dt = static_cast<double>(constants.dt());
        const auto ambient = static_cast<double>(constants.ambient_pressure);
        const auto [area, own_force] = face_of(cell);
        double force = own_force;
        if (cell.kind != SideCell<D>::Kind::kOwnPressure) {
            // The corners on the side have pushed already, and that is taken back.
            const double free = cell.outwards() * cells.change(cell.axis, cell.node) +
                                dt * (own_force + area * ambient) / mass;
            force = area * (outside_pressure(cell, free, dt * area / mass, mass / area) - ambient);
            cells.add_change(cell.axis, cell.node,
                             cell.outwards() * dt * (own_force - force) / mass);
        }
        pushes[n].impulse[cell.axis] = -cell.outwards() * dt * force;
        pushes[n].of_ambient = -cell.outwards() * dt * area * ambient;
    }

private:
    /// The area of the cell's face on the side, and the force of its corners there.
    [[nodiscard]] EJECTA_HD Vec<double, 2> face_of(const SideCell<D>& cell) const {
        const Vec<Index, D> at = constants.grid_index.unrolled_coordinates(cell.node);
        Vec<double, 2> sums{};
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            if (digit(corner, 2, cell.axis) != cell.end) continue;
            const Vec<Real, D> g = constants.metric.coupling_of_one(at, corner);
            Real area = 0;
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) area = a == cell.axis ? magnitude(g[a]) : area;
            sums[0] += static_cast<double>(area);
            sums[1] += static_cast<double>(area) *
                       cells.corner_pressure(cell.node + constants.grid_index.to_corner(corner));
        }
        return sums;
    }

    /// See dashpot_force. Velocities are outwards.
    [[nodiscard]] EJECTA_HD double outside_pressure(const SideCell<D>& cell, double free,
                                                    double yield, double mass_per_area) const {
        const bool is_outflow = cell.kind == SideCell<D>::Kind::kOutflow;
        const Ambient<D>& ambient = cell.ambient;
        const double speed = cell.outwards() * (cells.velocity(cell.axis, cell.node) -
                                                (is_outflow ? ambient.velocity[cell.axis] : 0));
        Vec<double, 2> line = ambient.resistance(speed);
        if (!is_outflow) {
            // What arrives later, and is denser, cannot pass and must be stopped too.
            const double sound = ambient.sound_speed > 0
                                     ? ambient.sound_speed
                                     : static_cast<double>(constants.status->signal_speed);
            const double impedance = sound * max(ambient.density, mass_per_area / thickness(cell));
            line = {ambient.pressure + impedance * speed, impedance};
        }
        const double pressure = dashpot_force(line[0], line[1], free, yield);
        return is_outflow ? max(pressure, 0.0) : pressure;
    }

    [[nodiscard]] EJECTA_HD double thickness(const SideCell<D>& cell) const {
        Real side = 0;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if (a != cell.axis) continue;
            side = constants.has_uneven_cells() ? constants.template side_at_wall<true>(
                                                      a, static_cast<Real>(-cell.outwards()))
                                                : constants.side[a];
        }
        return static_cast<double>(side);
    }
};

/// Beyond each cell of an outflow side lies a lattice of copies of its first particles, which
/// travels with the cell's velocity. A point of it that crosses the side becomes a particle.
template <int D>
struct Entry {
    Index number;           ///< of the side cell
    Vec<double, D> before;  ///< how far the lattice had travelled, in cells and less whole ones
    Vec<double, D> after;
    double velocity;  ///< along the axis

    /// Whether the points at this offset have come in through one end of axis `a`.
    [[nodiscard]] EJECTA_HD bool has_crossed(int a, int end, double offset) const {
        return (floor(offset + after[a]) - floor(offset + before[a])) * (1 - 2 * end) > 0;
    }
};

/// Returns the sides' impulse and work, and lists the cells that particles have entered.
template <class Cells, class Real, int D>
struct BookSides {
    static constexpr const char* kName = "book_sides";
    GridIndex<D> grid_index;
    Frame<D> frame;
    int curvature;
    Status<Real>* status;
    Cells cells;
    const SideCell<D>* side_cells;
    const SidePush<D>* pushes;
    const double* depths;
    Vec<double, D>* travel;  ///< by number
    Entry<D>* entries;
    Span booked;  ///< the nodes that are not another rank's to account for

    EJECTA_HD Vec<double, kMomentum + D> operator()(Index n) const {
        const SideCell<D>& cell = side_cells[n];
        Vec<double, kMomentum + D> terms{};
        if (!booked.holds(cell.node)) return terms;
        const bool has_mass = cells.mass(cell.node) > 0;
        Vec<double, D> velocity = cell.ambient.velocity;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            if (has_mass) velocity[a] = cells.mean_velocity(a, cell.node);
            terms[kMomentum + a] = pushes[n].impulse[a];
            terms[kKinetic] +=
                (pushes[n].impulse[a] + (a == cell.axis ? pushes[n].of_ambient : 0)) * velocity[a];
        }
        if (cell.depths.size() > 0) move_lattice(cell, velocity);
        return terms;
    }

private:
    EJECTA_HD void move_lattice(const SideCell<D>& cell, const Vec<double, D>& velocity) const {
        const Vec<Index, D> at = grid_index.coordinates(cell.node);
        Entry<D> entry{cell.number, travel[cell.number], {}, velocity[cell.axis]};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            // A ring's mass belongs to its radius.
            const bool slides = a == cell.axis || a > 0 || curvature == 0;
            const double distance = slides ? velocity[a] * static_cast<double>(status->dt) : 0;
            entry.after[a] = entry.before[a] + distance / frame[a].side(at[a]);
            travel[cell.number][a] = entry.after[a] - floor(entry.after[a]);
        }
        bool is_entered = false;
        for (Index n = cell.depths.first; n < cell.depths.end; ++n)
            is_entered = is_entered || entry.has_crossed(cell.axis, cell.end, depths[n]);
        if (is_entered) entries[exec::take_place(&status->entries)] = entry;
    }
};

}  // namespace ejecta::pic
