// A material is an equation of state, and at most one law from each optional family.
#pragma once

#include "materials/eos/equation_of_state.hpp"
#include "materials/optional_laws.hpp"

namespace ejecta {

/// A family, such as strength, joins this list as an OptionalLaw of its value types, and the list
/// in src/materials/law_keys.cpp with its keys.
template <class Real>
using OptionalLaws = LawSet<Real>;

template <class Real>
struct Material {
    eos::EquationOfState<Real> eos;
    OptionalLaws<Real> laws;  // never [[no_unique_address]]: nvcc then lays it out unlike the host

    /// In other units and another precision. `place` keeps a table where the result will be used.
    template <class To, class Place>
    [[nodiscard]] Material<To> in(const eos::Units& units, Place place) const {
        return {eos.template in<To>(units, place), laws.template in<To>(units)};
    }
};

/// The run's materials, for lanes that may each hold a different one.
template <class Real>
struct MaterialTable {
    const Material<Real>* table;
    int count;
    eos::IdealGas<Real> sole_gas{};  ///< set if it is the only material, which spares the look-up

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
                return sole_gas.gauge_work(volume, eos::not_negative(energy), ambient);
            T work{};
            lanes.for_each_value(material, [&](Index which, auto holds) {
                work = holds ? table[which].eos.gauge_work(volume, energy, ambient) : work;
            });
            return work;
        } else {
            return at(lanes, material, volume.value, energy.value).flow_work;
        }
    }

    template <class Lanes, class T = typename Lanes::Reals>
    [[nodiscard]] EJECTA_HD T solid_volume(const Lanes& lanes,
                                           typename Lanes::Ints material) const {
        T volume{};
        lanes.for_each_value(material, [&](Index which, auto holds) {
            volume = holds ? splat<T>(table[which].eos.solid_volume()) : volume;
        });
        return volume;
    }
};

}  // namespace ejecta
