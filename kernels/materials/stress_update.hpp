// One step of a solid at one point: elasticity, yield, melting and damage. The formulas are in
// docs/method_solids.md.
#pragma once

#include "materials/deviator.hpp"
#include "materials/material.hpp"

namespace ejecta {

/// What a solid remembers.
template <class T, int D>
struct SolidHistory {
    Deviator<T, D> stress;
    /// Predicts the stress at the middle of the next step, as the divergence does the volume.
    Deviator<T, D> stress_rate;
    T plastic_strain;
    T damage;          ///< the share of the spall strength that is lost. At 1 it has failed
    T ductile_damage;  ///< by plastic strain. Until it reaches 1, only rock feels it
};

template <class T, int D>
struct Deformation {
    Deviator<T, D> mean_rate;  ///< of strain, over the step
    Deviator<T, D> end_rate;
    Vec<T, D * D> spin;  ///< over the whole step: see change_by_rotation
    ScalarOf<T> dt;
    ScalarOf<T> next_dt;  ///< a guess
    T crush{};            ///< see porosity.hpp
};

/// Raises the damage of matter that has voids, has come loose, or has melted.
template <class Real, class T>
EJECTA_HD SolidState<T> solid_state(const Material<Real>& material, Compensated<T> volume, T energy,
                                    T crush, T& damage) {
    const T bulk_volume = volume.value;
    if (material.porosity.is_present()) volume = uncrushed(volume, crush);
    const eos::EosState<T> fluid = material.eos.at(volume, energy);
    const T without_voids = (fluid.flow_work + fluid.tension_work) / bulk_volume;
    SolidState<T> state{};
    state.relative_volume = volume.value * (1 / material.eos.solid_volume());
    state.temperature = splat<T>(kRoomTemperature);
    damage = clamp(material.cohesion.spall_damage(without_voids), damage, Real{1});
    damage = volume.value < material.cohesion.most_firm_volume ? damage : splat<T>(1);
    const Thermal<Real>& thermal = material.thermal;
    const T compression = 1 - state.relative_volume;
    if (thermal.has_temperature()) state.temperature = thermal.temperature(compression, energy);
    if (thermal.melts()) {
        const T melt = thermal.melt_curve.at(compression);
        state.melt_temperature = melt;
        const T share = ratio_or_zero(state.temperature - thermal.cold_temperature,
                                      melt - thermal.cold_temperature);
        state.homologous_temperature = state.temperature < melt ? max(share, T{}) : splat<T>(1);
        damage = state.temperature < melt ? damage : splat<T>(1);
    }
    state.pressure = max(without_voids, material.cohesion.least_pressure(damage));
    if (material.cohesion.cracks_in_tension)
        state.pressure += material.cohesion.relief(state.pressure, damage);
    return state;
}

/// The radial return. Neither the stress nor its prediction, a time `ahead`, may pass yield.
template <class Real, class T, int D, class Mask>
EJECTA_HD void return_to_yield(const Material<Real>& material, const SolidState<T>& state,
                               T stiffness, Real ahead, Mask bears_shear,
                               SolidHistory<T, D>& solid) {
    const auto predict = [&] {
        Deviator<T, D> later;
        EJECTA_UNROLL
        for (int n = 0; n < kDeviatorEntries<D>; ++n)
            later[n] = fma(splat<T>(ahead), solid.stress_rate[n], solid.stress[n]);
        return later;
    };
    const T equivalent = equivalent_stress(solid.stress);
    const T demand = bears_shear ? max(equivalent, equivalent_stress(predict())) : T{};
    const T yield = material.laws.template get<Strength>().apply_or(
        T{}, [&](const auto& law) { return max(law.yield(state, stiffness, demand), T{}); });
    if (!any(demand > yield)) return;

    const auto flows = bears_shear && equivalent > yield;
    const T plastic =
        flows ? (equivalent - yield) / (3 * material.cohesion.shear_modulus * stiffness) : T{};
    const T kept = flows ? yield / equivalent : splat<T>(1);
    EJECTA_UNROLL
    for (T& entry : solid.stress) entry *= kept;
    const Deviator<T, D> predicted = predict();
    const T later = equivalent_stress(predicted);
    const T excess = demand > yield && later > yield ? (later - yield) / (later * ahead) : T{};
    EJECTA_UNROLL
    for (int n = 0; n < kDeviatorEntries<D>; ++n) solid.stress_rate[n] -= excess * predicted[n];

    if (!any(flows)) return;
    solid.plastic_strain += plastic;
    const T harm = material.laws.template get<Damage>().apply_or(
        T{}, [&](const auto& law) { return plastic / law.failure_strain(state, yield); });
    solid.ductile_damage = flows ? min(solid.ductile_damage + harm, Real{1}) : solid.ductile_damage;
    solid.damage = flows && solid.ductile_damage >= 1 ? splat<T>(1) : solid.damage;
}

/// The volume is that at the end of the step. The material must have cohesion.
template <class Real, class T, int D>
EJECTA_HD SolidHistory<T, D> update_stress(const Material<Real>& material, SolidHistory<T, D> solid,
                                           const Deformation<T, D>& deformation,
                                           Compensated<T> volume, T energy) {
    constexpr int kEntries = kDeviatorEntries<D>;
    SolidState<T> state = solid_state(material, volume, energy, deformation.crush, solid.damage);
    const auto bears_shear =
        volume.value < material.cohesion.most_firm_volume && state.homologous_temperature < 1 &&
        (solid.damage < 1 || (material.cohesion.cracks_in_shear ? T{} : state.pressure) > 0);
    if (material.cohesion.shear_modulus == 0 || !any(bears_shear))
        return {{}, {}, solid.plastic_strain, solid.damage, solid.ductile_damage};
    state.damage = max(solid.damage, solid.ductile_damage);
    state.plastic_strain = solid.plastic_strain;
    state.strain_rate_squared =
        Real{2} / 3 * contraction(deformation.mean_rate, deformation.mean_rate);
    const auto& strength = material.laws.template get<Strength>();
    T stiffness = strength.apply_or(splat<T>(1), [&](const auto& law) {
        return law.stiffness(state);
    }) * (1 + deformation.crush);
    if (material.cohesion.cracks_in_shear) stiffness *= 1 - solid.damage;
    const T modulus = material.cohesion.shear_modulus * stiffness;

    // Half the strain comes before the turn and half after it, which is of second order.
    Deviator<T, D> trial;
    EJECTA_UNROLL
    for (int n = 0; n < kEntries; ++n)
        trial[n] = solid.stress[n] + modulus * deformation.dt * deformation.mean_rate[n];
    const Deviator<T, D> turning = change_by_rotation<D>(trial, deformation.spin);
    Deviator<T, D> rate;
    EJECTA_UNROLL
    for (int n = 0; n < kEntries; ++n) {
        trial[n] += turning[n] + modulus * deformation.dt * deformation.mean_rate[n];
        rate[n] = 2 * modulus * deformation.end_rate[n] + turning[n] * (1 / deformation.dt);
    }

    solid.stress = trial;
    solid.stress_rate = rate;
    if (strength.is_present())
        return_to_yield(material, state, stiffness, deformation.next_dt / 2, bears_shear, solid);
    return {where(bears_shear, solid.stress, {}), where(bears_shear, solid.stress_rate, {}),
            solid.plastic_strain, solid.damage, solid.ductile_damage};
}

}  // namespace ejecta
