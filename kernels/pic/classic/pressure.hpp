// Pressure acts on the cells: steps 1 to 6 of the classic scheme in docs/method.md.
#pragma once

#include "pic/classic/state.hpp"
#include "pic/grid/boundary_conditions.hpp"

namespace ejecta::pic::classic {

template <class T>
struct CornerState {
    T mass;
    T positive_energy;  ///< in all, counting no cell as negative
    T density;
    T least_density;  ///< of the cells that touch it: zero at a free surface
    T energy;
    T fastest_squared;
    T pressure;
    T sound_speed_squared;
};

/// The volume by which a material's share of a mixture is reckoned. Gases mix by mass.
template <class Real>
EJECTA_HD Real mixing_volume(const Material<Real>& material) {
    return material.eos.solid_volume() > 0 ? material.eos.solid_volume() : 1;
}

template <class Real, int D, class Lanes, class T = typename Lanes::Reals>
EJECTA_HD CornerState<T> corner_state(const StepConstants<Real, D>& constants,
                                      const Grid<Real, D>& grid, const Lanes& lanes,
                                      const Vec<Index, D>& at) {
    constexpr int kCorners = GridIndex<D>::kCorners;
    const auto& materials = constants.materials;
    CornerState<T> state{};
    Vec<decltype(T{} < T{}), kCorners> occupied;
    const auto share = [&](int material, int corner) {
        const Distance cell = -constants.grid_index.to_corner(corner);
        return occupied[corner] ? grid.shares.load(lanes, cell, material, corner) : T{};
    };

    T unloaded_volume{};
    EJECTA_UNROLL
    for (int corner = 0; corner < kCorners; ++corner) {
        const Distance cell = -constants.grid_index.to_corner(corner);
        const T density =
            lanes.load(grid.mass + cell) *
            constants.metric.inverse_cell_volume(lanes, Metric<Real, D>::cell_of(at, corner));
        state.least_density = corner == 0 ? density : min(density, state.least_density);
        occupied[corner] = density > 0;
        if (!any(occupied[corner])) continue;
        T mass{};
        for (int material = 0; material < materials.count; ++material) {
            const T own = share(material, corner);
            mass += own;
            unloaded_volume += own * mixing_volume(materials.table[material]);
        }
        const T energy = lanes.load(grid.flow.energy + cell);
        T speed_squared{};
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a)
            speed_squared += square(lanes.load(grid.flow.velocity[a] + cell));
        state.mass += mass;
        state.energy += mass * energy;
        state.positive_energy += mass * max(energy - materials.least_energy, T{});
        state.fastest_squared =
            max(state.fastest_squared, speed_squared) + nan_unless_finite(speed_squared + energy);
    }
    const T per_mass = ratio_or_zero(splat<T>(1), state.mass);
    const T per_volume = 1 / constants.metric.corner_volume(lanes, at);
    state.energy *= per_mass;
    state.density = state.mass * per_volume;

    // Every material of a mixture is compressed by the same factor.
    const auto interior = state.least_density > 0 && state.mass > 0;
    if (!any(interior)) return state;
    const T expansion = 1 / (unloaded_volume * per_volume);
    for (int material = 0; material < materials.count; ++material) {
        T mass = state.mass;
        if (materials.count > 1) {
            mass = T{};
            EJECTA_UNROLL
            for (int corner = 0; corner < kCorners; ++corner) mass += share(material, corner);
        }
        const auto present = interior && mass > 0;
        if (!any(present)) continue;
        const auto& own = materials.table[material];
        const eos::EosState<T> part = own.eos.at(mixing_volume(own) * expansion, state.energy);
        state.pressure += present ? mass * per_volume * part.flow_work : T{};
        state.sound_speed_squared += present ? mass * per_mass * part.sound_speed_squared : T{};
    }
    return state;
}

/// Finds each corner's pressure, all but its last cap, which needs the fastest signal of all.
template <class Real, int D>
struct CornerPressure {
    static constexpr const char* kName = "corner_pressure";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const CornerState<T> state = corner_state(constants, grid, lanes, at);
        const T growth = constants.expansion(lanes, at, grid.flow.velocity) /
                         constants.metric.corner_volume(lanes, at);
        T jump = constants.least_side * growth;
        T fineness = splat<T>(1);
        if (constants.has_uneven_cells()) {
            const Vec<T, D> inverse = constants.metric.inverse_corner_sides(lanes, at);
            jump = jump_across(growth, velocity_drop(lanes), inverse);
            fineness = constants.fineness(inverse);
        }
        jump = state.least_density > 0 ? jump : T{};
        const T viscous =
            constants.viscosity.speed(jump, sqrt(state.sound_speed_squared), splat<T>(1));
        const T flow_speed = sqrt(state.fastest_squared);
        T speed = signal_speed(flow_speed, viscous, state.sound_speed_squared);
        if (grid.rm2628.in_use) {
            // The memo's r makes room for a flow as fast as sound. A faster one is guarded against.
            const T sound =
                signal_speed(nan_unless_finite(flow_speed), viscous, state.sound_speed_squared);
            speed = grid.rm2628.assume_subsonic ? sound : max(speed * grid.rm2628.courant, sound);
        }
        lanes.report_peak(fineness * speed);
        // The caps are from the speed that would cross this cell in a step.
        const T coarseness = constants.has_uneven_cells() ? 1 / fineness : fineness;

        // A metal's pressure may have no energy behind it, and would then overdraw the cells.
        T pressure = state.pressure;
        if (const Real last_speed = constants.status->signal_speed;
            last_speed > 0 && !grid.rm2628.in_use) {
            const T backed = 2 * last_speed * coarseness *
                             sqrt(min(state.least_density, state.density) * state.density *
                                  max(state.energy - constants.materials.least_energy, T{}));
            lanes.report_event(kEnergyPressureCap, backed < pressure);
            pressure = min(backed, pressure);
        }
        lanes.store(grid.pressure, pressure - state.density * viscous * jump);
        lanes.store(grid.least_density, state.least_density * square(coarseness));
        lanes.store(grid.heat_by_mass, state.mass);
        lanes.store(grid.heat_by_energy, state.positive_energy);
    }

private:
    /// Of each component across the corner, along its own axis.
    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD Vec<T, D> velocity_drop(const Lanes& lanes) const {
        Vec<T, D> drop{};
        EJECTA_UNROLL
        for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
            EJECTA_UNROLL
            for (int a = 0; a < D; ++a) {
                const T own =
                    lanes.load(grid.flow.velocity[a] - constants.grid_index.to_corner(corner));
                drop[a] +=
                    (digit(corner, 2, a) == 1 ? own : -own) * (Real{2} / GridIndex<D>::kCorners);
            }
        }
        return drop;
    }
};

template <class Real, int D, class Lanes>
EJECTA_HD auto acting_pressure(const StepConstants<Real, D>& constants, const Grid<Real, D>& grid,
                               const Lanes& lanes, Index corner) {
    if (grid.rm2628.in_use) return lanes.load(grid.pressure + corner);
    return bearable_pressure(lanes.load(grid.pressure + corner),
                             lanes.load(grid.least_density + corner), *constants.status);
}

template <class Real, int D>
struct Accelerate {
    static constexpr const char* kName = "accelerate";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T mass = lanes.load(grid.mass);
        const Vec<T, D> force = constants.force(lanes, at, [&](Index corner) {
            return acting_pressure(constants, grid, lanes, corner);
        });
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) {
            const T change =
                mass > 0 ? constants.dt() * (force[a] / mass + constants.gravity[a]) : T{};
            lanes.store_sum(grid.tentative.velocity[a], grid.flow.velocity[a], change);
            lanes.store(grid.mean_velocity[a], lanes.load(grid.flow.velocity[a]) + change / 2);
        }
        lanes.store(grid.drift_weight,
                    grid.rm2628.weigh_by_mass ? mass : (mass > 0 ? splat<T>(1) : T{}));
    }
};

template <class Real, int D>
struct FillDriftImages {
    static constexpr const char* kName = "fill_drift_images";
    Grid<Real, D> grid;
    Halo centres;

    EJECTA_HD void operator()(Index n) const {
        const GhostGroup group = centres[n];
        group.fill(grid.mean_velocity);
        if (grid.rm2628.in_use) {
            group.fill_unmirrored(grid.drift_weight);  // eqs. 52a to 52c
        } else {
            group.fill(grid.drift_weight);
        }
    }
};

/// Heating is shared by mass. Cooling is shared by internal energy, so that no cell is overdrawn.
template <class Real, int D>
struct CornerWork {
    static constexpr const char* kName = "corner_work";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& at) const {
        const T pressure = acting_pressure(constants, grid, lanes, 0);
        lanes.report_event(kSparsePressureCap, pressure < lanes.load(grid.pressure));
        const T work =
            -constants.dt() * pressure * constants.expansion(lanes, at, grid.mean_velocity);
        const T energy = lanes.load(grid.heat_by_energy);
        const auto by_energy = work < 0 && energy > 0;
        const T rate = ratio_or_zero(work, by_energy ? energy : lanes.load(grid.heat_by_mass));
        lanes.store(grid.heat_by_mass, by_energy ? T{} : rate);
        lanes.store(grid.heat_by_energy, by_energy ? rate : T{});
    }
};

template <class Real, int D>
struct ShareWork {
    static constexpr const char* kName = "share_work";
    StepConstants<Real, D> constants;
    Grid<Real, D> grid;
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes, const Vec<Index, D>& /*at*/) const {
        const T mass = lanes.load(grid.mass);
        const T energy = lanes.load(grid.flow.energy) - constants.materials.least_energy;
        T heat{};
        if (any(mass > 0)) {
            EJECTA_UNROLL
            for (int corner = 0; corner < GridIndex<D>::kCorners; ++corner) {
                const Distance distance = constants.grid_index.to_corner(corner);
                const T rate = heating_rate(lanes.load(grid.heat_by_mass + distance),
                                            lanes.load(grid.heat_by_energy + distance), energy);
                for (int material = 0; material < constants.materials.count; ++material) {
                    heat += rate * grid.shares.load(lanes, 0, material, corner);
                }
            }
        }
        const T change = ratio_or_zero(heat, mass);
        lanes.report_event(kNegativeEnergy, energy + change < 0);
        lanes.store_sum(grid.tentative.energy, grid.flow.energy, change);
    }
};

}  // namespace ejecta::pic::classic
