// A particle's artificial viscosity for the next step, and the signal speed that will limit it:
// step 1 in docs/method.md.
#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// Returns the viscous work. `inverse_side` is of the particle's cell, if the cells are `Uneven`.
template <bool Uneven, class Real, int D, class Lanes, class Inverse, class T>
EJECTA_HD T prepare_next_step(const StepConstants<Real, D>& constants, Lanes& lanes,
                              const Particle<Lanes, Real, D>& p,
                              const Vec<Inverse, D>& inverse_side, T speed, T sound_squared,
                              T limiter, Specks<Real>* specks = nullptr) {
    T jump = constants.least_side * p.divergence;
    T fineness = splat<T>(1);
    if constexpr (Uneven) {
        Vec<T, D> drop;
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) drop[a] = -p.gradient[a * D + a];
        jump = jump_across(p.divergence, drop, inverse_side);
        fineness = constants.fineness(inverse_side);
    }
    T viscous = constants.viscosity.speed(jump, sqrt(sound_squared), limiter);
    T signal = fineness * signal_speed(speed + max(T{}, jump), viscous, sound_squared) +
               nan_unless_finite(p.energy + p.volume);

    if (specks != nullptr && specks->per_negligible_energy > 0) {
        const auto is_fast = signal > specks->kSlowest * specks->step_speed &&
                             signal < specks->kFastest * specks->step_speed;
        if (any(is_fast)) [[unlikely]] {
            const T solid = constants.materials.solid_volume(lanes, p.material);
            const auto is_speck = is_fast && solid > 0 && p.volume > kVapourExpansion * solid;
            lanes.for_each_item(
                is_speck, [&](Index /*item*/, Real own, Real energy) { specks->note(own, energy); },
                signal, p.mass * (p.energy + square(speed) / 2));
            lanes.report_event(kSpeckLimit, is_speck && signal > specks->step_speed);
            viscous = is_speck ? min(viscous, specks->bearable_speed / 2 / fineness) : viscous;
            // Whatever its mass, it must not fly past the cells that are ready for it.
            signal = is_speck ? fineness * (speed + max(T{}, jump)) / 2 : signal;
        }
    }
    lanes.report_peak(signal);
    return -viscous * jump;
}

template <class Real, int D>
struct PrepareFirstStep {
    static constexpr const char* kName = "prepare_first_step";
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    exec::Tally* tally;

    template <class Lanes, class T = typename Lanes::Reals>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const T speed = sqrt(dot(p.velocity, p.velocity));
        const T sound_squared =
            constants.materials.with_fastest_wave(lanes, p.material, p.volume, p.energy)
                .sound_speed_squared;
        const Vec<T, D> inverse = constants.template inverse_sides<T>(
            [&] { return constants.grid_index.coordinates(p.cell); });
        lanes.store(
            particles.viscous_work,
            constants.has_uneven_cells()
                ? prepare_next_step<true>(constants, lanes, p, inverse, speed, sound_squared, T{})
                : prepare_next_step<false>(constants, lanes, p, inverse, speed, sound_squared,
                                           T{}));
    }
};

}  // namespace ejecta::pic::apic
