// A particle at the middle of a step, which is where its weights and its pressure are taken: step 2
// in docs/method.md.
#pragma once

#include "pic/apic/state.hpp"

namespace ejecta::pic::apic {

/// Where a particle will be at the middle of a step as long as `dt`. A step takes all its weights
/// there, with a guess at its length, so that the move can find the cells for the next.
/// Several kernels work this out, and the explicit fma makes them agree to the bit.
/// `inverse_side` is of the cell that its offset is from.
template <class Real, class AnyParticle, class Inverse, std::size_t D>
EJECTA_HD auto midpoint_of(const AnyParticle& p, const std::array<Inverse, D>& inverse_side,
                           Real dt) {
    using T = typename AnyParticle::Value;
    Vec<T, D> midpoint;
    EJECTA_UNROLL
    for (std::size_t a = 0; a < D; ++a)
        midpoint[a] = fma(p.velocity[a], dt / 2 * inverse_side[a] - T{}, p.offset[a]);
    return midpoint;
}

template <class I, class Mask>
struct NextCell {
    I key;
    Mask is_at_wall;  ///< so that its midpoint is not where `split_offset` has it
};

/// Between steps. `at` holds the coordinates of the particle's cell.
template <class Real, int D, class AnyParticle, class I, class Inverse>
EJECTA_HD auto next_cell(const StepConstants<Real, D>& constants, const AnyParticle& p,
                         const Vec<I, D>& at, const Vec<Inverse, D>& inverse_side) {
    const GridIndex<D>& grid_index = constants.grid_index;
    const auto midpoint = midpoint_of(p, inverse_side, constants.status->next_guessed_dt);
    const auto place = grid_index.locate(p.cell, at, midpoint);
    const auto gone = place.outside || grid_index.beyond_open_boundary(at, p.offset);
    return NextCell<I, std::remove_const_t<decltype(gone)>>{
        gone ? splat<I>(grid_index.nodes) : place.cell, place.is_bent && !gone};
}

template <class Real, int D, class AnyParticle>
EJECTA_HD auto next_cell(const StepConstants<Real, D>& constants, const AnyParticle& p) {
    const auto at = constants.grid_index.coordinates(p.cell);
    return next_cell(
        constants, p, at,
        constants.template inverse_sides<typename AnyParticle::Value>([&] { return at; }));
}

/// The place of the midpoints of particles that have been sorted by it. `cell()` gives the cells
/// that they were in, which matter only in the rare step when a wall has reflected one.
template <class Real, int D, class Lanes, class Inverse, class OldCell>
EJECTA_HD auto locate_sorted(const StepConstants<Real, D>& constants,
                             const Particle<Lanes, Real, D>& p,
                             const Vec<Inverse, D>& old_inverse_side, OldCell cell) {
    const auto midpoint = midpoint_of(p, old_inverse_side, constants.status->guessed_dt);
    const auto plain = split_offset(midpoint);
    if (!constants.status->has_midpoint_at_wall || !any(dot(plain.shift, plain.shift) != 0))
        [[likely]]
        return plain;
    return static_cast<decltype(split_offset(midpoint))>(
        constants.grid_index.locate(cell(), midpoint));
}

/// Of sorted particles that still have their old cells.
template <class Real, int D, class Lanes, class T = typename Lanes::Reals>
EJECTA_HD Vec<T, D> midpoint_fraction(const StepConstants<Real, D>& constants,
                                      const Particle<Lanes, Real, D>& p) {
    const Vec<T, D> inverse_side = constants.template inverse_sides<T>(
        [&] { return constants.grid_index.coordinates(p.cell); });
    return locate_sorted(constants, p, inverse_side, [&] { return p.cell; }).fraction;
}

/// For particles that the move has not keyed.
template <class Real, int D>
struct PredictCells {
    static constexpr const char* kName = "predict_cells";
    StepConstants<Real, D> constants;
    Particles<Real, D> particles;
    Index* keys;
    exec::Tally* tally;

    template <class Lanes>
    EJECTA_HD void operator()(Lanes& lanes) const {
        const auto p = binning::load(lanes, particles);
        const auto next = next_cell(constants, p);
        lanes.report_event(kMidpointAtWall, next.is_at_wall);
        lanes.store(keys, next.key);
    }
};

inline constexpr float kLeastHalfStepStrain = -0.5F;

/// The change of volume by the middle of the step, over the volume now.
template <class T, class Real>
EJECTA_HD T half_step_strain(T divergence, Real dt) {
    return max(divergence * (dt / 2), static_cast<Real>(kLeastHalfStepStrain));
}

template <class T>
struct HalfStep {
    T volume;
    T energy;
    T gauge_work;  ///< (p - ambient) v
};

/// What the pressure of a solid depends on, beside its volume and energy.
template <class T>
struct Weakening {
    T damage;
    T crush{};
    T half_step_crush{};
};

/// A particle as it will be at the middle of the step. In a run with solids, give it its Weakening.
template <class Real, int D, class Lanes, class... Solid, class T = typename Lanes::Reals>
EJECTA_HD HalfStep<T> predict_half_step(const StepConstants<Real, D>& constants, const Lanes& lanes,
                                        const Particle<Lanes, Real, D>& p,
                                        const Vec<T, D>& inverse_side, Real ambient,
                                        const Solid&... solid) {
    const Real dt = constants.dt();
    const eos::EosState<T> now =
        constants.materials.at(lanes, p.material, (p.volume * ... * (1 + solid.crush)), p.energy);
    T borne = splat<T>(1);  // the share of its pressure that the step can bear: see Specks
    const Specks<Real>& specks = constants.status->specks;
    auto is_limited = now.sound_speed_squared > square(specks.bearable_speed);
    const bool has_limited = specks.per_negligible_energy > 0 && any(is_limited);
    if (has_limited) [[unlikely]] {
        const T counted = now.sound_speed_squared * square(constants.fineness(inverse_side));
        is_limited = is_limited && counted > square(specks.bearable_speed);
        borne = is_limited ? square(specks.bearable_speed) / counted : borne;
    }

    const T work = borne * now.flow_work + p.viscous_work;
    const auto volume = p.fine_volume().plus(p.volume * half_step_strain(p.divergence, dt));
    const auto energy = p.fine_energy().plus(-work * p.divergence * (dt / 2));
    T gauge_work = constants.materials.gauge_work(lanes, p.material, volume, energy, ambient,
                                                  solid.damage..., solid.half_step_crush...);
    if (has_limited) [[unlikely]]
        gauge_work =
            is_limited ? borne * gauge_work - (1 - borne) * ambient * volume.value : gauge_work;
    return {volume.value, energy.value, gauge_work};
}

}  // namespace ejecta::pic::apic
