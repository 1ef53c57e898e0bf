#pragma once

#include "materials/eos/state.hpp"

namespace ejecta {

/// What holds a material together against shear and tension. All is zero for a plain fluid.
template <class Real>
struct Cohesion {
    static constexpr double kLeastFirmDensity = 0.8;  ///< over the unloaded one

    Real shear_modulus = 0;
    Real spall_strength = 0;
    Real bulk_modulus = 0;
    /// Below this volume the matter is *firm*. Above it, it is rubble or vapour, and is *loose*.
    Real most_firm_volume = 0;
    Real most_stiffening = 0;  ///< of the shear modulus, as a share for each unit of pressure
    /// Cracks scale all tension by 1 - damage, where voids only lower its limit.
    bool cracks_in_tension = false;
    bool cracks_in_shear = false;  ///< likewise, unless the law of strength knows of damage

    [[nodiscard]] EJECTA_HD bool is_present() const { return most_firm_volume > 0; }

    /// The least pressure that matter with this damage can have.
    template <class T>
    [[nodiscard]] EJECTA_HD T least_pressure(T damage) const {
        return cracks_in_tension ? splat<T>(-spall_strength) : spall_strength * (damage - 1);
    }

    /// What cracks add to a pressure that is within that limit.
    template <class T>
    [[nodiscard]] EJECTA_HD T relief(T pressure, T damage) const {
        return cracks_in_tension ? damage * max(-pressure, T{}) : T{};
    }

    /// Spall is gradual. Matter that is stretched past its strength makes up the volume with voids,
    /// and has failed once they are a fifth of it.
    template <class T>
    [[nodiscard]] EJECTA_HD T spall_damage(T pressure_without_voids) const {
        constexpr auto kFailedShare = static_cast<Real>(0.2);
        return (-spall_strength - pressure_without_voids) * (1 / (kFailedShare * bulk_modulus));
    }

    /// A bound on the square of the fastest wave's speed.
    template <class T>
    [[nodiscard]] EJECTA_HD T wave_speed_squared(T volume, const eos::EosState<T>& state) const {
        const T longitudinal =
            max(state.sound_speed_squared, bulk_modulus * volume) +
            Real{4} / 3 * shear_modulus * (volume + most_stiffening * state.flow_work);
        return volume < most_firm_volume ? longitudinal : state.sound_speed_squared;
    }

    template <class To>
    [[nodiscard]] Cohesion<To> in(const eos::Units& units) const {
        return {To(shear_modulus / units.pressure()),
                To(spall_strength / units.pressure()),
                To(bulk_modulus / units.pressure()),
                To(most_firm_volume * units.density),
                To(most_stiffening * units.pressure()),
                cracks_in_tension,
                cracks_in_shear};
    }
};

}  // namespace ejecta
