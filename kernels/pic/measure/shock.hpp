// The mass that has been shocked above given pressures, has melted, or has vaporised.
#pragma once

#include "materials/thermal.hpp"
#include "pic/measure/particle_view.hpp"

namespace ejecta::pic::measure {

/// Of one material. A threshold that it lacks is infinite.
struct PhaseLimits {
    double melting_pressure;  ///< these two are of a shock
    double vaporising_pressure;
    double vapour_energy;  ///< above which expanded matter is vapour
    double least_melt_energy;
    double unloaded_volume;
    Thermal<double> thermal;
};

/// The terms are the melt, the vapour, and then one for each pressure. It sums some of them.
struct SumShocked {
    static constexpr const char* kName = "sum_shocked";
    static constexpr int kTerms = 6;
    static constexpr int kFirstPressure = 2;
    ParticleView particles;
    Chosen chosen;
    const PhaseLimits* materials;
    Vec<double, kTerms> pressures;
    bool has_phases;  ///< whether the first two are those

    EJECTA_HD Vec<double, kTerms> operator()(Index item) const {
        Vec<double, kTerms> terms{};
        const Index n = chosen.particle(particles, item);
        if (n < 0) return terms;
        const double mass = particles.mass[n];
        const double peak = particles.peak_pressure[n];
        EJECTA_UNROLL
        for (int k = 0; k < kTerms; ++k) terms[k] = peak >= pressures[k] ? mass : 0;
        if (!has_phases) return terms;

        const PhaseLimits& limits = materials[particles.material[n]];
        const double energy = particles.energy[n];
        const bool is_vapour =
            peak >= limits.vaporising_pressure ||
            (energy >= limits.vapour_energy && particles.volume[n] >= limits.unloaded_volume);
        bool is_melt = is_vapour || peak >= limits.melting_pressure;
        if (!is_melt && energy >= limits.least_melt_energy) {
            const double compression = 1 - particles.volume[n] / limits.unloaded_volume;
            is_melt = limits.thermal.temperature(compression, energy) >=
                      limits.thermal.melt_curve.at(compression);
        }
        terms[0] = is_melt ? mass : 0;
        terms[1] = is_vapour ? mass : 0;
        return terms;
    }
};

}  // namespace ejecta::pic::measure
