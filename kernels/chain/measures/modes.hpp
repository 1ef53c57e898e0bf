// The energies of normal modes. They are found from the stretches, so no displacement need be
// summed.
#pragma once

#include "chain/measures/fourier.hpp"
#include "chain/readings.hpp"

namespace ejecta::chain {

/// One transform serves the stretches and the velocities, as its even and odd parts.
EJECTA_HD Complex wave_input(const SiteValues& site) {
    return {site.stretch, site.mass > 0 ? site.velocity : 0};
}

/// A mode of a chain of equal masses.
struct Wave {
    Index harmonic;
    bool has_both_phases;  ///< as in a ring
    Complex stretch_phase;
    Complex velocity_phase;
    double stretch_weight;
    double velocity_weight;

    /// From the transform at its harmonic, and at minus that.
    [[nodiscard]] EJECTA_HD double energy(Complex ahead, Complex behind) const {
        const Complex stretch = (ahead + behind.conjugate()) * Complex{0.5, 0} * stretch_phase;
        const Complex velocity = (ahead - behind.conjugate()) * Complex{0, -0.5} * velocity_phase;
        return stretch_weight * (has_both_phases ? stretch.norm() : square(stretch.real)) +
               velocity_weight * (has_both_phases ? velocity.norm() : square(velocity.real));
    }
};

/// For modes of any shape.
struct Projection {
    Shape shape;
    double bond_stiffness;
    double site_stiffness;

    [[nodiscard]] EJECTA_HD double energy(const double* mode, double frequency,
                                          const SiteValues* sites) const {
        double speed = 0;
        double force = 0;
        for (Index i = 0; i < shape.sites(); ++i) {
            speed += mode[i] * sites[i].mass * sites[i].velocity;
            force += mode[i] * site_stiffness * sites[i].displacement +
                     (mode[shape.next(i)] - mode[i]) * bond_stiffness * sites[i].stretch;
        }
        return (square(speed) + square(force / frequency)) / 2;
    }
};

struct LoadWaves {
    static constexpr const char* kName = "load_waves";
    Index sites;
    Index period;
    const SiteValues* values;
    Complex* out;

    EJECTA_HD void operator()(Index item) const {
        const Index site = item % period;
        out[item] = site < sites ? wave_input(values[item / period * sites + site]) : Complex{};
    }
};

/// An item is a mode of a member. There are either `waves` and a transform, or `shapes`.
struct AddModeEnergies {
    static constexpr const char* kName = "add_mode_energies";
    Index modes;
    Index period;
    const Wave* waves;
    const Complex* transform;
    Projection projection;
    Index bases;
    const double* shapes;
    const double* frequencies;
    const SiteValues* values;
    bool is_first;
    double* sums;

    EJECTA_HD void operator()(Index item) const {
        sums[item] = (is_first ? 0 : sums[item]) + energy(item / modes, item % modes);
    }

private:
    [[nodiscard]] EJECTA_HD double energy(Index member, Index mode) const {
        if (waves != nullptr) {
            const Complex* own = transform + member * period;
            const Index harmonic = waves[mode].harmonic;
            return waves[mode].energy(own[harmonic], own[period - harmonic]);
        }
        const Index sites = projection.shape.sites();
        const Index number = member % bases * modes + mode;
        return projection.energy(shapes + number * sites, frequencies[number],
                                 values + member * sites);
    }
};

/// The sums of E and of E ln E.
struct EntropyTerms {
    static constexpr const char* kName = "entropy_terms";
    Index modes;
    const double* energies;

    EJECTA_HD Vec<double, 2> operator()(Index member, Index mode) const {
        const double energy = energies[member * modes + mode];
        return {energy, energy > 0 ? energy * log(energy) : 0};
    }
};

}  // namespace ejecta::chain
