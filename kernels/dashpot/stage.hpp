// A step is two stages from the same state: half way with its own forces, and then the whole way
// with the forces found there. Cell i lies between nodes i and i + 1.
#pragma once

#include <limits>

#include "dashpot/cell.hpp"
#include "exec/kernel.hpp"
#include "expression/expression.hpp"
#include "materials/material.hpp"

namespace ejecta::dashpot {

struct State {
    double* x;
    double* u;
    double* energy;
};

/// Of each cell on its two nodes. The outside acts as the cells -1 and N.
struct Forces {
    double* on_low;
    double* on_high;
    double* viscous_pressure;
};

struct Line {
    Index cells;
    Geometry geometry;
    double* mass;
    double* inverse_node_mass;
    std::uint8_t* material;
};

struct Status {
    double time = 0;
    double dt = 0;
    double allowed_dt = 0;  ///< before it was cut to meet a stop
    double stage_dt = 0;
    double lowest_x = 0;
    exec::WideSum work;
    exec::WideSum impulse;
    /// The peak is the fastest rate at which a signal crosses a cell, and the event a negative
    /// energy.
    exec::Tally half_way;
    exec::Tally tally;
};

/// Each cell moves both its nodes, as its neighbours do too, so that a stage is one pass.
struct Move {
    static constexpr const char* kName = "move";
    EJECTA_HOT_KERNEL;
    Line line;
    MaterialTable<double> materials;
    force::ArtificialViscosity viscosity;
    State from;
    Forces forces;
    State to;
    Forces next_forces;
    const Status* status;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        using T = typename Lanes::Reals;
        const double dt = status->stage_dt;
        const auto node = [&](int side) {
            const T force =
                lanes.load(forces.on_high + side - 1) + lanes.load(forces.on_low + side);
            return pushed(lanes.load(from.x + side), lanes.load(from.u + side),
                          force * lanes.load(line.inverse_node_mass + side), dt);
        };
        const Motion<T> low = node(0);
        const Motion<T> high = node(1);
        const T inverse_mass = 1 / lanes.load(line.mass);
        const T power =
            lanes.load(forces.on_low) * low.mean_u + lanes.load(forces.on_high) * high.mean_u;
        const T energy = lanes.load(from.energy) - dt * power * inverse_mass;

        const T width = high.x - low.x;
        const T rise = high.u - low.u;
        const T volume = line.geometry.volume(low.x, high.x) * inverse_mass;
        const T density = 1 / volume;
        const eos::EosState<T> state =
            materials.at(lanes, lanes.load(line.material), volume, energy);
        const T sound_speed = sqrt(state.sound_speed_squared);
        const T z = viscosity.speed(sound_speed, rise, density, width);
        const T pressure = state.flow_work * density;
        const T viscous = -density * z * rise;
        const T push = viscous * line.geometry.area((low.x + high.x) / 2);

        lanes.store(to.x + 1, high.x);
        lanes.store(to.u + 1, high.u);
        lanes.store(to.energy, energy);
        lanes.store(next_forces.on_low, -(pressure * line.geometry.area(low.x) + push));
        lanes.store(next_forces.on_high, pressure * line.geometry.area(high.x) + push);
        lanes.store(next_forces.viscous_pressure, viscous);
        const T rate = (sound_speed + 2 * z + magnitude(rise)) / width + nan_unless_finite(energy);
        lanes.report_peak(width > 0 ? rate : splat<T>(std::numeric_limits<double>::infinity()));
        lanes.report_event(0, energy < materials.least_energy);
    }
};

struct End {
    bool is_piston;
    expression::Formula drive;  ///< the speed inwards, or the pressure, by time
};

struct StepRule {
    double courant;
    double fixed_dt;  ///< or zero
    /// A drive that varies may change before any signal shows it, so the steps then begin short.
    bool begins_gently;

    /// `last` is the step that was allowed before, or zero, and `left` the time to the next stop.
    [[nodiscard]] EJECTA_HD double longest(double last, double fastest_rate, double left) const {
        // Cold matter at rest has no signal, yet needs a step.
        constexpr double kSlowestRate = 1e-30;
        constexpr double kGrowth = 1.2;
        constexpr double kFirstShare = 1e-3;
        const double stable = courant / max(fastest_rate, kSlowestRate);
        if (!begins_gently) return stable;
        return last > 0 ? min(stable, kGrowth * last) : kFirstShare * min(stable, left);
    }
};

/// Comes before each stage, as one thread. It sets the stage's length and the forces from outside,
/// moves the first node, and before the first stage chooses the step.
struct DriveEnds {
    static constexpr const char* kName = "drive_ends";
    Line line;
    Vec<End, 2> ends;
    const expression::Instruction* code;
    StepRule rule;
    double stop_time;
    bool whole_step;
    State from;
    Forces forces;
    State to;  ///< which holds the half-way state before the second stage
    Status* status;

    EJECTA_HD void operator()(Index /*item*/) const {
        if (!whole_step) choose_step();
        const double dt = status->stage_dt = whole_step ? status->dt : status->dt / 2;
        for (int side = 0; side < 2; ++side) {
            const Index n = side * line.cells;
            const double inside = side == 0 ? forces.on_low[0] : forces.on_high[n - 1];
            const double outside =
                ends[side].is_piston
                    ? (drive(side, dt) - from.u[n]) / (line.inverse_node_mass[n] * dt) - inside
                    : drive(side, whole_step ? dt / 2 : 0) *
                          line.geometry.area((whole_step ? to : from).x[n]);
            (side == 0 ? forces.on_high[-1] : forces.on_low[n]) = outside;
            const Motion<double> node =
                pushed(from.x[n], from.u[n], (outside + inside) * line.inverse_node_mass[n], dt);
            if (side == 0) {
                to.x[0] = status->lowest_x = node.x;
                to.u[0] = node.u;
            }
            if (!whole_step) continue;
            status->work.add(dt * outside * node.mean_u);
            status->impulse.add(dt * outside);
        }
        if (whole_step)
            status->time = dt == stop_time - status->time ? stop_time : status->time + dt;
    }

private:
    /// Towards larger x, that long after the start of the step.
    [[nodiscard]] EJECTA_HD double drive(int side, double later) const {
        return (1 - 2 * side) *
               expression::evaluate(code, ends[side].drive, {status->time + later, 0, 0}).value;
    }

    /// Whether what acts from outside would take an end node too far into its cell.
    [[nodiscard]] EJECTA_HD bool overdrives(int side, double dt) const {
        const Index n = side * line.cells;
        const double width = from.x[n - side + 1] - from.x[n - side];
        const double gain = ends[side].is_piston
                                ? drive(side, dt) - from.u[n]
                                : dt * max(std::abs(drive(side, 0)), std::abs(drive(side, dt))) *
                                      line.geometry.area(from.x[n]) * line.inverse_node_mass[n];
        return std::abs(gain) * dt > rule.courant * width;
    }

    EJECTA_HD void choose_step() const {
        const double left = stop_time - status->time;
        double dt = rule.fixed_dt;
        if (dt == 0) {
            dt = rule.longest(status->allowed_dt, status->tally.peak(), left);
            while (overdrives(0, min(dt, left)) || overdrives(1, min(dt, left)))
                dt = min(dt, left) / 2;
        }
        status->allowed_dt = dt;
        status->dt = dt * (1 + 1e-9) >= left ? left : dt;
        status->tally.peak_bits = status->half_way.peak_bits = 0;
    }
};

}  // namespace ejecta::dashpot
