// Dyachenko's medium: mass, momentum and energy each have their own kind of particle. The particles
// of a kind follow one smooth velocity, and so stay in order: neighbours are found by bisection.
#pragma once

#include "materials/material.hpp"

namespace ejecta::quanta {

enum Conserved { kMass, kMomentum, kEnergy, kMostKinds };
using PerKind = Vec<double, kMostKinds>;

struct Flow {
    double density;
    double velocity;
    double energy;  ///< internal, for unit mass
    double pressure;

    EJECTA_HD static Flow of(const eos::EquationOfState<double>& law, double density,
                             double velocity, double energy) {
        return {density, velocity, energy, density * law.at(1 / density, energy).flow_work};
    }

    [[nodiscard]] EJECTA_HD PerKind conserved() const {
        return {density, density * velocity, density * (energy + velocity * velocity / 2)};
    }

    [[nodiscard]] EJECTA_HD PerKind flux() const {
        const PerKind held = conserved();
        return {held[kMomentum], held[kMomentum] * velocity + pressure,
                (held[kEnergy] + pressure) * velocity};
    }
};

/// The constants of the scheme.
struct Rules {
    int kinds;
    bool hat;  ///< the paper's kernel, in place of the cubic spline
    double width;
    double diffusivity;
    PerKind weight;
    PerKind density_shift;
    PerKind flux_shift;
    double lower;
    double upper;
    bool periodic;
};

/// Where each kind begins in the one array of positions.
using Starts = Vec<Index, kMostKinds + 1>;

struct Smoothed {
    double density;
    double slope;
};

/// The shapes of a particle, by the distance over h. Times `kHeight`, each has an area of one.
struct Hat {
    static constexpr double kHeight = 1;

    EJECTA_HD Smoothed operator()(double distance) const {
        return {1 - distance, distance > 0 ? 1.0 : 0.0};
    }
};

struct Spline {
    static constexpr double kHeight = 8.0 / 3;

    EJECTA_HD Smoothed operator()(double distance) const {
        const double outer = 1 - distance;
        const double inner =
            (0.5 - distance) + std::abs(0.5 - distance);  // with no branch to mispredict
        return {outer * outer * outer - inner * inner * inner / 2,
                3 * (outer * outer - inner * inner)};
    }
};

/// The number of positions, which are in order, that lie below x.
EJECTA_HD Index count_below(const double* positions, Index count, double x) {
    Index low = 0;
    while (count > 0) {
        const Index half = count / 2;
        const bool below = positions[low + half] < x;
        low += below ? count - half : 0;
        count = half;
    }
    return low;
}

struct Medium {
    Rules rules;
    const eos::EquationOfState<double>* law;
    const double* positions;  ///< never wrapped, so that a periodic line's stay in order too
    Starts starts;

    [[nodiscard]] EJECTA_HD Smoothed smoothed(int kind, double x) const {
        return rules.hat ? smoothed(kind, x, Hat{}) : smoothed(kind, x, Spline{});
    }

    template <class Shape>
    [[nodiscard]] EJECTA_HD Smoothed smoothed(int kind, double x, Shape shape) const {
        const double* own = positions + starts[kind];
        const Index count = starts[kind + 1] - starts[kind];
        const double period = rules.upper - rules.lower;
        const double inverse_width = 1 / rules.width;
        if (rules.periodic) x -= period * floor((x - rules.width - own[0]) / period);
        Smoothed sum{};
        for (Index n = count_below(own, count, x - rules.width);; ++n) {
            if (n == count) {
                if (!rules.periodic) break;
                n = 0;
                x -= period;
            }
            const double away = (x - own[n]) * inverse_width;
            if (!(away > -1)) break;
            const Smoothed one = shape(std::abs(away));
            sum.density += one.density;
            sum.slope -= std::copysign(one.slope, away);
        }
        const double scale = Shape::kHeight * rules.weight[kind] * inverse_width;
        return {sum.density * scale, sum.slope * scale * inverse_width};
    }
};

/// From the densities of the particles. Where there is no mass, all but its density is zero.
EJECTA_HD Flow flow_of(const Rules& rules, const eos::EquationOfState<double>& law,
                       const PerKind& particles) {
    const double density = particles[kMass] - rules.density_shift[kMass];
    if (!(density > 0)) return {density, 0, 0, 0};
    const double velocity = (particles[kMomentum] - rules.density_shift[kMomentum]) / density;
    const double energy = rules.kinds == kMostKinds
                              ? (particles[kEnergy] - rules.density_shift[kEnergy]) / density -
                                    velocity * velocity / 2
                              : law.rest_energy(1 / density);
    return Flow::of(law, density, velocity, energy);
}

}  // namespace ejecta::quanta
