#include "materials/cold_curve.hpp"

#include <cmath>

namespace ejecta {
namespace {

using Curve = CompressionCurve<double>;

/// One step of Runge and Kutta's rule along de = -p dv.
double along_isentrope(const eos::EquationOfState<double>& eos, double compression, double energy,
                       double step) {
    const auto slope = [&](double share, double last_slope) {
        const double relative_volume = 1 - compression - share * step;
        return eos.at(relative_volume * eos.solid_volume(), energy + share * step * last_slope)
                   .flow_work /
               relative_volume;
    };
    const double first = slope(0, 0);
    const double second = slope(0.5, first);
    const double third = slope(0.5, second);
    return energy + step / 6 * (first + 2 * second + 2 * third + slope(1, third));
}

}  // namespace

double gruneisen_ratio(const eos::EquationOfState<double>& eos) {
    const eos::EosState<double> cold = eos.at(eos.solid_volume(), 0.0);
    const double warmth = 1e-6 * cold.sound_speed_squared;
    return (eos.at(eos.solid_volume(), warmth).flow_work - cold.flow_work) / warmth;
}

Thermal<double> thermal_of(const eos::EquationOfState<double>& eos, double specific_heat,
                           double melt_temperature) {
    Thermal<double> thermal;
    thermal.specific_heat = specific_heat;
    const double volume = eos.solid_volume();
    if (volume == 0) return thermal;
    thermal.cold_temperature = kRoomTemperature;

    constexpr int kStepsPerKnot = 8;
    constexpr double kStep = Curve::compression_at(1) / kStepsPerKnot;
    const double sound_squared = eos.at(volume, 0.0).sound_speed_squared;
    const double gruneisen = gruneisen_ratio(eos);
    double energy = 0;
    for (int knot = 0; knot <= Curve::kIntervals; ++knot) {
        const double compression = Curve::compression_at(knot);
        thermal.cold_curve.knot(knot) =
            knot == 0 ? sound_squared / 2 : energy / square(compression);
        // Lindemann's law.
        thermal.melt_curve.knot(knot) =
            melt_temperature * std::pow(1 - compression, min(2.0 / 3 - 2 * gruneisen, 0.0));
        for (int n = 0; n < kStepsPerKnot; ++n)
            energy = along_isentrope(eos, compression + n * kStep, energy, kStep);
    }
    return thermal;
}

void melt_as_simon_has_it(Material<double>& material, double pressure, double exponent) {
    Curve& melt = material.thermal.melt_curve;
    for (int knot = 1; knot <= Curve::kIntervals; ++knot) {
        const double volume = (1 - Curve::compression_at(knot)) * material.eos.solid_volume();
        const double work =
            material.eos.at(volume, material.energy_at_temperature(volume, kRoomTemperature))
                .flow_work;
        melt.knot(knot) =
            melt.knot(0) *
            std::pow(1 + material.porosity.distension * work / volume / pressure, 1 / exponent);
    }
}

double unloaded_density(const Material<double>& material, double temperature) {
    double dense = material.eos.solid_volume();
    double thin = 2 * dense;
    const auto has_pressure = [&](double volume) {
        return material.eos.at(volume, material.energy_at_temperature(volume, temperature))
                   .flow_work > 0;
    };
    if (!has_pressure(dense) || has_pressure(thin)) return 1 / dense;
    for (double middle = (dense + thin) / 2; middle != dense && middle != thin;
         middle = (dense + thin) / 2)
        (has_pressure(middle) ? dense : thin) = middle;
    return 1 / thin;
}

}  // namespace ejecta
