// Correlations in time. The last samples wait in a ring, and each new one is multiplied by them
// all.
#pragma once

#include "chain/measures/fourier.hpp"
#include "chain/readings.hpp"

namespace ejecta::chain {

struct SampleRing {
    Index slots;           ///< one more than the longest lag
    std::int64_t samples;  ///< before this one

    [[nodiscard]] constexpr Index slot(Index lag) const {
        return static_cast<Index>((samples - lag) % slots);
    }
};

/// Stretch, momentum and energy.
inline constexpr Index kConserved = 3;

/// Each member has a row for each of the three, padded with zeros.
struct LoadConserved {
    static constexpr const char* kName = "load_conserved";
    Index sites;
    Span counted;
    Index length;
    const SiteValues* values;
    Complex* out;

    EJECTA_HD void operator()(Index item) const {
        const Index row = item / length;
        const Index site = counted.first + item % length;
        out[item] = {};
        if (!counted.holds(site)) return;
        const SiteValues own = values[row / kConserved * sites + site];
        out[item].real = row % kConserved == 0   ? own.stretch
                         : row % kConserved == 1 ? own.mass * own.velocity
                                                 : own.energy;
    }
};

/// A product of transforms is the transform of a correlation in space. The members are summed in a
/// few groups, whose scatter gives the error. An item is a group, a lag, a quantity and a harmonic.
struct MultiplySpectra {
    static constexpr const char* kName = "multiply_spectra";
    SampleRing ring;
    Index members;
    Index groups;
    Index length;
    const Complex* transforms;
    Complex* earlier;
    Complex* sums;
    double* totals;  ///< of each quantity in each group

    [[nodiscard]] constexpr Index harmonics() const { return length / 2 + 1; }

    EJECTA_HD void operator()(Index item) const {
        const Index harmonic = item % harmonics();
        const Index quantity = item / harmonics() % kConserved;
        const Index lag = item / harmonics() / kConserved % ring.slots;
        const Index group = item / harmonics() / kConserved / ring.slots;
        if (lag > ring.samples) return;
        Complex* then =
            earlier + std::ptrdiff_t{ring.slot(lag)} * members * kConserved * harmonics();
        Complex sum = sums[item];
        for (Index member = group; member < members; member += groups) {
            const Index row = member * kConserved + quantity;
            const Complex now = transforms[row * length + harmonic];
            if (lag == 0) then[row * harmonics() + harmonic] = now;
            if (lag == 0 && harmonic == 0) totals[group * kConserved + quantity] += now.real;
            sum = sum + then[row * harmonics() + harmonic].conjugate() * now;
        }
        sums[item] = sum;
    }
};

/// An item is a member and a lag.
struct MultiplyCurrents {
    static constexpr const char* kName = "multiply_currents";
    SampleRing ring;
    Shape shape;
    const Reading* totals;
    double* earlier;
    double* sums;
    double* temperatures;

    EJECTA_HD void operator()(Index item) const {
        const Index member = item / ring.slots;
        const Index lag = item % ring.slots;
        if (lag > ring.samples) return;
        const Reading& total = totals[member];
        // The work that the mean pressure does on a drifting chain carries no heat.
        const double current = total[kFlux] - total[kPressure] / shape.bonds * total[kSpeed] *
                                                  shape.inner_bonds() / shape.moving();
        double& then = earlier[member * ring.slots + ring.slot(lag)];
        if (lag == 0) {
            then = current;
            temperatures[member] += total[kThermal] / shape.moving();
        }
        sums[item] += then * current;
    }
};

}  // namespace ejecta::chain
