// The state of the affine scheme: everything is on the particles, and the grid is scratch.
#pragma once

#include "exec/scalar_lane.hpp"
#include "pic/grid/step_constants.hpp"
#include "pic/particles/marker.hpp"

namespace ejecta::pic::apic {

/// In single precision, a small change of volume or energy would be lost to rounding.
template <class Real>
inline constexpr int kResiduals = Compensated<Real>::kIsSingle ? 1 : 0;

/// `cell` is where the particle was at the middle of its last step, so `offset` may lie outside it.
template <class Holder, class Real, int D>
struct Particle : Marker<Holder, Real, D> {
    template <class Other>
    using As = Particle<Other, Real, D>;
    using Value = Held<Holder, Real>;

    Vec<Value, D> velocity;
    Vec<Value, D * D> gradient;  ///< [a * D + b]: the change of velocity a across one cell along b
    Value volume;                ///< this and the energies are per unit mass
    Value energy;
    Vec<Value, kResiduals<Real>> volume_residual;  ///< see Compensated
    Vec<Value, kResiduals<Real>> energy_residual;
    Value divergence;
    Value viscous_work;                      ///< the viscous pressure times the volume
    Vec<Held<Holder, float>, D> length;      ///< in cells; it only decides when to split
    Held<Holder, std::uint8_t> splits_left;  ///< plus the axes that are due: see kSplitDueFlag

    template <class Visit, class... Particles>
    static constexpr void each(Visit visit, Particles&... p) {
        Marker<Holder, Real, D>::each(visit, p...);
        binning::each_component<D>(visit, "velocity", p.velocity...);
        binning::each_component<D * D>(visit, "gradient", p.gradient...);
        visit("volume", p.volume...);
        visit("energy", p.energy...);
        if constexpr (kResiduals < Real >> 0) {
            visit("volume_residual", p.volume_residual[0]...);
            visit("energy_residual", p.energy_residual[0]...);
        }
        visit("divergence", p.divergence...);
        visit("viscous_work", p.viscous_work...);
        binning::each_component<D>(visit, "length", p.length...);
        visit("splits_left", p.splits_left...);
    }

    [[nodiscard]] EJECTA_HD auto fine_volume() const { return joined(volume, volume_residual); }
    [[nodiscard]] EJECTA_HD auto fine_energy() const { return joined(energy, energy_residual); }

    template <class Fine>
    EJECTA_HD void set_volume(const Fine& fine) {
        volume = fine.value;
        if constexpr (kResiduals < Real >> 0) volume_residual[0] = fine.residual;
    }

    template <class Fine>
    EJECTA_HD void set_energy(const Fine& fine) {
        energy = fine.value;
        if constexpr (kResiduals < Real >> 0) energy_residual[0] = fine.residual;
    }

private:
    template <class Residuals>
    [[nodiscard]] EJECTA_HD static auto joined(Value value, const Residuals& residuals) {
        Compensated<Value> fine{value};
        if constexpr (kResiduals < Real >> 0) fine.residual = residuals[0];
        return fine;
    }
};

template <class Real, int D>
using Particles = Particle<binning::Arrays, Real, D>;

/// Particles farther apart than a cell stop pushing each other, so they split a little before that.
inline constexpr float kSplitLength = 0.75F;
/// `splits_left` holds this, shifted left by `a`, if the particle is due to split along axis `a`.
inline constexpr int kSplitDueFlag = 16;

/// The particles that splitting along the axes that are due would add.
template <int D, class I>
EJECTA_HD I offspring(I splits_left) {
    I parts = I{} + 1;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a)
        parts = (splits_left & (kSplitDueFlag << a)) != 0 ? 2 * parts : parts;
    return parts - 1;
}

/// The entries of a symmetric tensor of viscous stress.
template <int D>
inline constexpr int kStressEntries = D*(D + 1) / 2;

template <class Real, int D>
struct Grid {
    Real* mass;
    Vec<Real*, D> velocity;
    Vec<Real*, D> new_velocity;   ///< gravity, until SharpenAcceleration
    Vec<Real*, D> mean_velocity;  ///< over the step; the acceleration, until SharpenMeanVelocity
    /// One less the FLIP blend: the share of its difference from the centre that a particle loses.
    Real* smoothing;
    Real* sharpening;  ///< negative at a centre that is held

    Real* filled_volume;  ///< this and the rest are at corners
    Real* pressure;       ///< this and the next are times the volume, until CornerPressure
    Real* viscous_pressure;
    Vec<Real*, 1 + kStressEntries<D>> stress_shape;  ///< see StressShape
    Real* mean_divergence;
    Real* viscous_divergence;  ///< what the viscous pressure works against
    Real* new_divergence;
    Real*
        plain_divergence;  ///< the same over the corner's own volume, free of the particles' noise
    Real* limited_divergence;  ///< the part of the new divergence that is not smooth
    Real* crowding;            ///< the volume fraction: the particles' volume over the corner's own

    /// Between Accelerate and SharpenAcceleration: the centre will change no particle and move
    /// none.
    EJECTA_HD void hold(Index node) const {
        for (Real* acceleration : mean_velocity) acceleration[node] = 0;
        smoothing[node] = 0;
        sharpening[node] = -1;
    }

    template <class Lanes>
    [[nodiscard]] EJECTA_HD auto is_held(const Lanes& lanes) const {
        return lanes.load(sharpening) < 0;
    }
};

template <int D>
inline constexpr int kGridFields = sizeof(Grid<double, D>) / sizeof(double*);

/// The kinetic energy of the velocity gradient, per unit mass.
template <class T, std::size_t N>
EJECTA_HD T affine_energy(const std::array<T, N>& gradient) {
    return dot(gradient, gradient) / 8;
}

/// Component `a` of the velocity that a particle at this fraction of a cell brings to its centre.
template <class Real, int D, class Lanes, class T>
EJECTA_HD T velocity_at_own_centre(const Particle<Lanes, Real, D>& p, int a,
                                   const Vec<T, D>& fraction) {
    T velocity = p.velocity[a];
    EJECTA_UNROLL
    for (int b = 0; b < D; ++b) velocity += p.gradient[a * D + b] * (Real{0.5} - fraction[b]);
    return velocity;
}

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
