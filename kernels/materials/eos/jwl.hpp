#pragma once

#include "materials/eos/state.hpp"

namespace ejecta::eos {

/// The products of detonation, after Jones, Wilkins and Lee. They always have more energy than
/// their cold curve. Below that curve lies explosive that has yet to burn: its pressure falls with
/// its energy, to that of a liquid with no tension.
template <class Real>
struct Jwl {
    Real volume0;
    Real a;  ///< these two are over the density
    Real b;
    Real r1;
    Real r2;
    Real omega;
    Real detonation_speed_squared;

    template <class T>
    [[nodiscard]] EJECTA_HD_BULKY EosState<T> at(T volume, T energy) const {
        constexpr Real kFullyFaded = 60;
        constexpr Real kUnburntStiffness =
            Real{1} / 9;  // sound has a third of the detonation's speed
        const T relative = volume * (1 / volume0);
        const T x1 = min(r1 * relative, kFullyFaded);
        const T x2 = min(r2 * relative, kFullyFaded);
        const T first = a / r1 * exp(-x1);
        const T second = b / r2 * exp(-x2);
        const T cold_energy = first + second;
        const T cold_work = x1 * first + x2 * second;
        const T warmth = max(energy - cold_energy, T{});
        const EosState<T> products{
            cold_work + omega * warmth,
            square(x1) * first + square(x2) * second + (1 + omega) * omega * warmth};
        const auto is_unburnt = energy < cold_energy;
        if (!any(is_unburnt)) return products;

        const T share = energy / cold_energy;
        const T liquid = kUnburntStiffness * detonation_speed_squared * max(1 - relative, T{});
        // The step must not let the front cross more than a cell.
        const T front = detonation_speed_squared / square(max(relative, Real{1}));
        return {
            is_unburnt ? share * cold_work + (1 - share) * liquid : products.flow_work,
            is_unburnt ? max(products.sound_speed_squared, front) : products.sound_speed_squared};
    }

    [[nodiscard]] EJECTA_HD Real solid_volume() const { return 0; }

    template <class To>
    [[nodiscard]] Jwl<To> in(const Units& units) const {
        return {To(volume0 * units.density),
                To(a / units.energy()),
                To(b / units.energy()),
                To(r1),
                To(r2),
                To(omega),
                To(detonation_speed_squared / units.energy())};
    }
};

/// What burning gives a material. All is zero unless it is an explosive.
template <class Real>
struct Explosive {
    Real heat = 0;  ///< per unit mass
    Real detonation_speed = 0;

    [[nodiscard]] EJECTA_HD bool is_present() const { return heat > 0; }

    template <class To>
    [[nodiscard]] Explosive<To> in(const Units& units) const {
        return {To(heat / units.energy()), To(detonation_speed / units.velocity)};
    }
};

}  // namespace ejecta::eos
