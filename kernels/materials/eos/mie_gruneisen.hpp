#pragma once

#include "materials/eos/stiffened_gas.hpp"

namespace ejecta::eos {

/// Built on a shock speed of c0 + s u, with rho times Gruneisen's ratio constant. In expansion it
/// is the stiffened gas that it touches at the normal density.
template <class Real>
struct MieGruneisen {
    StiffenedGas<Real> expanded;  ///< its gamma is one more than Gruneisen's ratio
    Real s;
    Real density0;
    /// The Hugoniot has a pole at a strain of 1/s, and the cold curve under it turns down near 2
    /// over the ratio. From this strain, short of either, the cold curve goes on along its tangent.
    Real last_strain;

    [[nodiscard]] static MieGruneisen from(const StiffenedGas<Real>& expanded, Real s) {
        return {expanded, s, 1 / expanded.volume0,
                static_cast<Real>(0.9) / max(s, expanded.gamma - 1)};
    }

    template <class T>
    [[nodiscard]] EJECTA_HD EosState<T> at(T volume, T energy, T compression) const {
        const Real ratio = expanded.gamma - 1;
        const Real stiffness = expanded.sound_squared0;
        const T relative_volume = volume * density0;
        const T strain = max(compression, T{});

        // Pressures here are over the normal density.
        const T fitted = min(strain, last_strain);
        const T per_gap = 1 / (1 - s * fitted);
        const T hugoniot = stiffness * fitted * square(per_gap);
        const T hugoniot_slope = stiffness * (1 + s * fitted) * per_gap * square(per_gap);
        const T cold_share = 1 - ratio * fitted / 2;
        const T cold_slope = hugoniot_slope * cold_share - ratio * hugoniot / 2;
        const T pressure = hugoniot * cold_share + cold_slope * (strain - fitted) + ratio * energy;
        const T slope = square(relative_volume) * (cold_slope + ratio * pressure);

        const EosState<T> stretched = expanded.at(volume, energy, compression);
        return {strain > 0 ? pressure * relative_volume : stretched.flow_work,
                strain > 0 ? max(slope, stiffness) : stretched.sound_speed_squared,
                strain > 0 ? T{} : stretched.tension_work};
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return expanded.volume0; }

    template <class To>
    [[nodiscard]] MieGruneisen<To> in(const Units& units) const {
        return {expanded.template in<To>(units), To(s), To(density0 / units.density),
                To(last_strain)};
    }
};

}  // namespace ejecta::eos
