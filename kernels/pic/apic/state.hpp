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

}  // namespace ejecta::pic::apic
