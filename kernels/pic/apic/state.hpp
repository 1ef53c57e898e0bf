// The state of the affine scheme: everything is on the particles, and the grid is scratch.
#pragma once

#include "pic/grid/step_constants.hpp"
#include "pic/particles/marker.hpp"

namespace ejecta::pic::apic {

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
    Value divergence;
    Value viscous_work;                      ///< the viscous pressure times the volume
    Vec<Held<Holder, float>, D> length;      ///< in cells; it only decides when to split
    Held<Holder, std::uint8_t> splits_left;  ///< plus kSplitDueFlag

    template <class Visit, class... Particles>
    static constexpr void each(Visit visit, Particles&... p) {
        Marker<Holder, Real, D>::each(visit, p...);
        binning::each_component<D>(visit, "velocity", p.velocity...);
        binning::each_component<D * D>(visit, "gradient", p.gradient...);
        visit("volume", p.volume...);
        visit("energy", p.energy...);
        visit("divergence", p.divergence...);
        visit("viscous_work", p.viscous_work...);
        binning::each_component<D>(visit, "length", p.length...);
        visit("splits_left", p.splits_left...);
    }
};

template <class Real, int D>
using Particles = Particle<binning::Arrays, Real, D>;

/// Particles farther apart than a cell stop pushing each other, so they split a little before that.
inline constexpr float kSplitLength = 0.75F;
inline constexpr int kSplitDueFlag = 128;

template <class Real, int D>
struct Grid {
    Real* mass;
    Vec<Real*, D> velocity;      ///< momentum, until Accelerate
    Vec<Real*, D> new_velocity;  ///< weight, until Accelerate
    /// The FLIP blend: the share of its difference from the centre that a particle keeps.
    Real* retention;
    Real* most_retention;  ///< among the centres that a particle in the cell reaches
    Real* filled_volume;   ///< this and the rest are at corners
    Real* pressure;        ///< pressure times volume, until CornerPressure
    Real* mean_divergence;
    Real* new_divergence;
    Real* crowding;  ///< the volume fraction: the particles' volume over the corner's own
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

/// Where a particle will be at the middle of the step: all its weights are taken there. Three
/// kernels work this out, and the explicit fma makes them agree to the bit.
template <class Real, int D, class Lanes>
EJECTA_HD auto midpoint_of(const StepConstants<Real, D>& constants,
                           const Particle<Lanes, Real, D>& p) {
    using T = typename Lanes::Reals;
    Vec<T, D> midpoint;
    EJECTA_UNROLL
    for (int a = 0; a < D; ++a) {
        const T half_step = splat<T>(constants.dt() / 2 * constants.inverse_side[a]);
        midpoint[a] = fma(p.velocity[a], half_step, p.offset[a]);
    }
    return midpoint;
}

/// The place of the midpoints of particles that have been sorted by it. `cell()` gives the cells
/// that they were in, which matter only in the rare step when a wall has reflected one.
template <class Real, int D, class Lanes, class OldCell>
EJECTA_HD auto locate_sorted(const StepConstants<Real, D>& constants,
                             const Particle<Lanes, Real, D>& p, OldCell cell) {
    const auto midpoint = midpoint_of(constants, p);
    if (constants.status->tally.events[kMidpointAtWall] == 0) [[likely]]
        return split_offset(midpoint);
    return static_cast<decltype(split_offset(midpoint))>(
        constants.grid_index.locate(cell(), midpoint));
}

inline constexpr float kLeastHalfStepGrowth = 0.5F;

/// The volume at the middle of the step over the volume now, before the floor above.
template <class T, class Real>
EJECTA_HD T half_step_growth(T divergence, Real dt) {
    return 1 + divergence * (dt / 2);
}

}  // namespace ejecta::pic::apic
