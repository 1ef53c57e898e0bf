// What every equation of state has in common. Each is a small value type with
//
//   at(volume, energy)    the EosState at a specific volume and a specific energy >= the least
//   solid_volume()        the specific volume when unloaded, or zero for a gas
//   in<Real>(units)       itself, in other units and another precision
//
// and, optionally, energy_at(volume, flow_work) if that has a closed form, rest_energy(volume)
// if a region's energy should not default to zero, and a member least_energy if that is not zero.
//
// Single precision would lose a small strain in the volume. So a law of condensed matter takes the
// compression, 1 - volume / solid_volume, as a third argument of `at`, and a law of gas has
// gauge_work(volume, energy, ambient), which is (p - ambient) v from Compensated numbers.
#pragma once

#include "exec/compensated.hpp"

namespace ejecta::eos {

template <class T>
struct EosState {
    T flow_work;  ///< pv, or p / rho: the schemes need this, and it saves divisions
    T sound_speed_squared;
    T tension_work{};  ///< what the flow work would be where it is zero, if any tension were borne
};

/// Tension is left to Cohesion. Where its pressure vanishes, matter still needs a sound speed,
/// since it may close up again: `unloaded` is its square at the normal density.
template <class T, class Real>
EJECTA_HD EosState<T> without_tension(T flow_work, T sound_speed_squared, Real unloaded,
                                      T compression) {
    const T least = splat<T>(unloaded);
    return {max(flow_work, T{}),
            max(flow_work > 0 ? sound_speed_squared : T{},
                compression > Real{-1} / 9 ? least : least / 4),
            min(flow_work, T{})};
}

/// An energy below a law's least is kept by the schemes, for conservation, and counts as that.
template <class T>
EJECTA_HD Compensated<T> at_least(T least, const Compensated<T>& energy) {
    return {max(least, energy.value), energy.value > least ? energy.residual : T{}};
}

/// A system of units, as its sizes in SI.
struct Units {
    double length = 1;
    double velocity = 1;
    double density = 1;
    double ambient_pressure = 0;  ///< what gauge pressures are measured from

    [[nodiscard]] constexpr double time() const { return length / velocity; }
    [[nodiscard]] constexpr double energy() const { return velocity * velocity; }
    [[nodiscard]] constexpr double pressure() const { return density * energy(); }
};

}  // namespace ejecta::eos
