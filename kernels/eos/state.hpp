// What every equation of state has in common. Each is a small value type with
//
//   at(volume, energy)    the EosState at a specific volume and a specific energy >= 0
//   solid_volume()        the specific volume when unloaded, or zero for a gas
//   in<Real>(units)       itself, in other units and another precision
//
// and, if it has a closed form, energy_at(volume, flow_work).
#pragma once

#include "exec/math.hpp"

namespace ejecta::eos {

template <class T>
struct EosState {
    T flow_work;  ///< pressure times specific volume: the schemes need this, and it saves divisions
    T sound_speed_squared;
};

/// A system of units, as its sizes in SI.
struct Units {
    double length = 1;
    double velocity = 1;
    double density = 1;

    [[nodiscard]] constexpr double time() const { return length / velocity; }
    [[nodiscard]] constexpr double energy() const { return velocity * velocity; }
    [[nodiscard]] constexpr double pressure() const { return density * energy(); }
};

}  // namespace ejecta::eos
