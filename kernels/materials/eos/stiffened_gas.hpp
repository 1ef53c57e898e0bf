#pragma once

#include "materials/eos/state.hpp"

namespace ejecta::eos {

/// p = (gamma - 1) rho e + c0^2 (rho - rho0). This is the usual (gamma - 1) rho e - gamma p_inf,
/// with the energy measured from the unloaded state and c0^2 = gamma p_inf / rho0.
template <class Real>
struct StiffenedGas {
    Real volume0;
    Real gamma;
    Real sound_squared0;

    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(T /*volume*/, T energy, T compression) const {
        const T heat = (gamma - 1) * energy;
        const T flow_work = heat + sound_squared0 * compression;
        return without_tension(flow_work, sound_squared0 + heat + (gamma - 1) * flow_work,
                               sound_squared0, compression);
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return volume0; }

    template <class To>
    [[nodiscard]] StiffenedGas<To> in(const Units& units) const {
        return {To(volume0 * units.density), To(gamma), To(sound_squared0 / units.energy())};
    }
};

}  // namespace ejecta::eos
