// The epsilon-alpha law of Wünnemann, Collins and Melosh (2006), with the thermal strain of
// Collins, Melosh and Wünnemann (2011).
//
// A porous material's equation of state is that of the matter with all its pores. A particle keeps
// its *crush*, the first distension over the present one, less 1. Its volume times 1 + crush is
// what it would have with its pores back, and the product pv is the same for either.
#pragma once

#include <limits>

#include "materials/eos/state.hpp"

namespace ejecta {

template <class T>
EJECTA_HD Compensated<T> uncrushed(const Compensated<T>& volume, T crush) {
    if constexpr (Compensated<T>::kIsSingle) {
        return volume + volume * Compensated<T>{crush};
    } else {
        return {volume.value * (1 + crush)};
    }
}

/// Strains are the logarithm of the volume over the unloaded one.
template <class Real>
struct Porosity {
    Real distension = 1;
    Real kappa = 0;
    Real elastic_strain = 0;     ///< crushing begins here, and is exponential
    Real transition_strain = 0;  ///< from here it is a parabola
    Real crushed_strain = 0;     ///< and here no pore is left
    Real curvature = 0;          ///< of that parabola
    Real expansion_per_energy = 0;
    Real crushed_volume = std::numeric_limits<Real>::max();  ///< the uncrushed one, at that strain

    [[nodiscard]] EJECTA_HD bool is_present() const { return distension > 1; }

    /// Of matter that has never been denser. `compression` is 1 - v / v0.
    template <class T>
    [[nodiscard]] EJECTA_HD T crush_at(T compression, T energy) const {
        const T swelling = expansion_per_energy * max(energy, T{});
        // A bound on the logarithm, which most of a target never needs.
        const auto may_crush = compression > (compression - 1) * (elastic_strain + swelling);
        if (!any(may_crush)) return T{};
        const T strain = log_one_plus(-compression) - swelling;
        const T exponent =
            kappa * (elastic_strain - clamp(strain, transition_strain, elastic_strain));
        const T early = Compensated<T>::kIsSingle ? exp_minus_one(exponent) : exp(exponent) - 1;
        const T late = distension / (1 + curvature * square(max(strain - crushed_strain, T{}))) - 1;
        return may_crush ? (strain > transition_strain ? early : late) : T{};
    }

    /// The least uncrushed volume that firm matter can have, whatever its past; and for loose
    /// matter, the greatest.
    template <class T, class Mask>
    [[nodiscard]] EJECTA_HD T stiffest_volume(T volume, Mask is_firm) const {
        return is_firm ? min(distension * volume, crushed_volume) : distension * volume;
    }

    template <class To>
    [[nodiscard]] Porosity<To> in(const eos::Units& units) const {
        if (!is_present()) return {};
        return {To(distension),
                To(kappa),
                To(elastic_strain),
                To(transition_strain),
                To(crushed_strain),
                To(curvature),
                To(expansion_per_energy * units.energy()),
                To(crushed_volume * units.density)};
    }
};

}  // namespace ejecta
