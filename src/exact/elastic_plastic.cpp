#include "exact/elastic_plastic.hpp"

#include <cmath>

#include "exact/roots.hpp"

namespace ejecta::exact {
namespace {

/// Rankine and Hugoniot's jump from `ahead` to this density and stress.
SolidFront jump(const SolidFront& ahead, double density, double stress) {
    const double squeeze = 1 / ahead.density - 1 / density;
    const double mass_flux = std::sqrt((stress - ahead.stress) / squeeze);
    return {ahead.velocity + mass_flux / ahead.density, density,
            ahead.velocity + mass_flux * squeeze, stress,
            ahead.energy + (stress + ahead.stress) / 2 * squeeze};
}

}  // namespace

ElasticPlasticWaves elastic_plastic_piston(const Material<double>& material, double yield,
                                           double piston_speed) {
    const auto yielding_at = [&](const SolidFront& ahead, double density) {
        const auto unsupported = [&](double rise) {
            const SolidFront front = jump(ahead, density, ahead.stress + rise);
            return front.stress - 2 * yield / 3 -
                   density * material.eos.at(1 / density, front.energy).flow_work;
        };
        return jump(ahead, density, ahead.stress + rising_root(unsupported, 0, yield));
    };
    const SolidFront rest{.density = 1 / material.eos.solid_volume()};
    const SolidFront precursor =
        yielding_at(rest, rest.density * std::exp(yield / (2 * material.cohesion.shear_modulus)));
    const auto shock_of = [&](double strain) {
        return yielding_at(precursor, precursor.density * (1 + strain));
    };
    constexpr double kFirstStrain = 1e-3;
    return {precursor, shock_of(rising_root(
                           [&](double strain) { return shock_of(strain).velocity - piston_speed; },
                           0, kFirstStrain))};
}

}  // namespace ejecta::exact
