// A material is an equation of state, what makes it a solid and gives it a temperature, and at most
// one law from each optional family.
#pragma once

#include "materials/cohesion.hpp"
#include "materials/damage/johnson_cook.hpp"
#include "materials/damage/shear.hpp"
#include "materials/damage/weibull.hpp"
#include "materials/eos/equation_of_state.hpp"
#include "materials/optional_laws.hpp"
#include "materials/porosity.hpp"
#include "materials/strength/johnson_cook.hpp"
#include "materials/strength/rock.hpp"
#include "materials/strength/steinberg_guinan.hpp"
#include "materials/strength/von_mises.hpp"
#include "materials/thermal.hpp"

namespace ejecta {

template <class Real>
using Strength = OptionalLaw<Real, strength::VonMises, strength::JohnsonCook,
                             strength::SteinbergGuinan, strength::DruckerPrager, strength::Rock>;
template <class Real>
using Damage = OptionalLaw<Real, damage::JohnsonCook, damage::Shear>;

/// A family joins this list, and the one in src/materials/solid_keys.cpp with its keys.
template <class Real>
using OptionalLaws = LawSet<Real, Strength, Damage>;

template <class Real>
struct Material {
    eos::EquationOfState<Real> eos;
    Cohesion<Real> cohesion;
    OptionalLaws<Real> laws;
    Thermal<Real> thermal;
    // These three have kernels of their own, which other runs do not launch.
    Porosity<Real> porosity{};
    damage::Weibull<Real> flaws{};
    eos::Explosive<Real> explosive{};

    /// See EquationOfState::gauge_work. The pressure may be negative.
    template <class T>
    [[nodiscard]] EJECTA_HD T gauge_work(Compensated<T> volume, Compensated<T> energy, Real ambient,
                                         T damage, T crush) const {
        if (!cohesion.is_present()) return eos.gauge_work(volume, energy, ambient);
        const Compensated<T> own = porosity.is_present() ? uncrushed(volume, crush) : volume;
        T work =
            eos.gauge_work(own, energy, ambient, cohesion.least_pressure(damage) * volume.value);
        if (cohesion.cracks_in_tension) work += cohesion.relief(work + ambient * own.value, damage);
        return porosity.is_present() ? work + ambient * volume.value * crush : work;
    }

    /// The uncrushed volume of matter that has never been denser.
    [[nodiscard]] double fresh_volume(double volume, double energy) const {
        return porosity.is_present() ? volume * (1 + porosity.crush_at(compression(volume), energy))
                                     : volume;
    }

    /// These two need a specific heat.
    [[nodiscard]] EJECTA_HD Real temperature(Real volume, Real energy) const {
        return thermal.temperature(compression(volume), energy);
    }
    [[nodiscard]] EJECTA_HD Real energy_at_temperature(Real volume, Real temperature) const {
        return thermal.energy_at(compression(volume), temperature);
    }

    /// Zero for a gas.
    [[nodiscard]] EJECTA_HD Real compression(Real volume) const {
        return ratio_or_zero(eos.solid_volume() - volume, eos.solid_volume());
    }

    /// In other units and another precision. `place` keeps a table where the result will be used.
    template <class To, class Place>
    [[nodiscard]] Material<To> in(const eos::Units& units, Place place) const {
        return {eos.template in<To>(units, place), cohesion.template in<To>(units),
                laws.template in<To>(units),       thermal.template in<To>(units),
                porosity.template in<To>(units),   flaws.template in<To>(units),
                explosive.template in<To>(units)};
    }
};

/// The run's materials, for lanes that may each hold a different one.
template <class Real>
struct MaterialTable {
    const Material<Real>* table;
    int count;
    eos::IdealGas<Real> sole_gas{};  ///< set if it is the only material, which spares the look-up
    bool has_solids = false;         ///< whether any has cohesion
    Real least_energy = 0;           ///< of any of them

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD eos::EosState<T> at(const Lanes& lanes, typename Lanes::Ints material,
                                                T volume, T energy) const {
        if (sole_gas.gamma > 0) [[likely]]
            return sole_gas.at(volume, max(T{}, energy));
        eos::EosState<T> state{};
        lanes.for_each_value(material, [&](Index which, auto holds) {
            const eos::EosState<T> own = table[which].eos.at(volume, energy);
            state.flow_work = holds ? own.flow_work : state.flow_work;
            state.sound_speed_squared = holds ? own.sound_speed_squared : state.sound_speed_squared;
        });
        return state;
    }

    /// See EquationOfState::gauge_work. Double precision has no need of it, and no ambient
    /// pressure.
    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD T gauge_work(const Lanes& lanes, typename Lanes::Ints material,
                                         Compensated<T> volume, Compensated<T> energy,
                                         Real ambient) const {
        if constexpr (Compensated<T>::kIsSingle) {
            if (sole_gas.gamma > 0) [[likely]]
                return sole_gas.gauge_work(volume, eos::at_least(T{}, energy), ambient);
            return of_each(lanes, material, [&](const Material<Real>& own) {
                return own.eos.gauge_work(volume, energy, ambient);
            });
        } else {
            return at(lanes, material, volume.value, energy.value).flow_work;
        }
    }

    /// The same with tension and pores.
    template <class Lanes, class T>
    [[nodiscard]] EJECTA_HD T gauge_work(const Lanes& lanes, typename Lanes::Ints material,
                                         Compensated<T> volume, Compensated<T> energy, Real ambient,
                                         T damage, T crush) const {
        return of_each(lanes, material, [&](const Material<Real>& own) {
            return own.gauge_work(volume, energy, ambient, damage, crush);
        });
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD T solid_volume(const Lanes& lanes,
                                           typename Lanes::Ints material) const {
        return of_each(lanes, material,
                       [](const Material<Real>& own) { return splat<T>(own.eos.solid_volume()); });
    }

    /// See Cohesion::most_firm_volume.
    template <class Lanes, class T>
    [[nodiscard]] EJECTA_HD auto is_firm(const Lanes& lanes, typename Lanes::Ints material,
                                         T volume) const {
        return volume < of_each(
                            lanes, material,
                            [](const Material<Real>& own) {
                                return splat<T>(own.cohesion.most_firm_volume);
                            });
    }

    /// As `at`, but with the speed of the fastest wave: the longitudinal one in a solid. For porous
    /// matter, both parts are bounds.
    template <class Lanes, class T>
    [[nodiscard]] EJECTA_HD eos::EosState<T> with_fastest_wave(const Lanes& lanes,
                                                               typename Lanes::Ints material,
                                                               T volume, T energy) const {
        if (!has_solids) [[likely]]
            return at(lanes, material, volume, energy);
        eos::EosState<T> state{};
        lanes.for_each_value(material, [&](Index which, auto holds) {
            const Material<Real>& it = table[which];
            const T stiffest =
                it.porosity.stiffest_volume(volume, volume < it.cohesion.most_firm_volume);
            const eos::EosState<T> own = it.eos.at(stiffest, energy);
            state.flow_work = holds ? own.flow_work : state.flow_work;
            state.sound_speed_squared =
                holds ? it.cohesion.wave_speed_squared(stiffest, own) : state.sound_speed_squared;
        });
        return state;
    }

    /// For each lane, what `use(its material)` gives it.
    template <class Lanes, class Use, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD T of_each(const Lanes& lanes, typename Lanes::Ints material,
                                      Use use) const {
        T result{};
        lanes.for_each_value(material, [&](Index which, auto holds) {
            result = holds ? use(table[which]) : result;
        });
        return result;
    }
};

}  // namespace ejecta
