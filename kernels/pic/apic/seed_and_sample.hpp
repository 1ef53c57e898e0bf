// The way into the affine scheme's state from seeds, and the way out to samples.
#pragma once

#include "pic/apic/split_and_merge.hpp"
#include "pic/readout/sample.hpp"

namespace ejecta::pic::apic {

template <class Real, int D>
EJECTA_HD auto particle_from_seed(const Seed<D>& seed, Index cell, std::uint64_t id) {
    Particle<binning::Values, Real, D> p{};
    set_marker<Real>(p, seed, cell, id);
    for (int a = 0; a < D; ++a) {
        p.velocity[a] = static_cast<Real>(seed.velocity[a]);
        // One to a cell was asked for, and should not split until it has been stretched.
        p.length[a] = min(static_cast<float>(seed.length[a]), 0.5F);
    }
    for (int n = 0; n < D * D; ++n) p.gradient[n] = static_cast<Real>(seed.gradient[n]);
    p.set_volume(Compensated<Real>::from(seed.volume));
    p.set_energy(Compensated<Real>::from(seed.energy));
    p.divergence = static_cast<Real>(seed.divergence);
    p.splits_left = kMostSplits<D>;
    return p;
}

/// Seeds the particles of one cell.
template <class Real, int D>
struct Plant {
    static constexpr const char* kName = "plant";
    Seeder<D> seeder;
    Particles<Real, D> particles;
    const Index* start;
    std::uint64_t first_id;

    EJECTA_HD void operator()(Index cell) const {
        Index slot = start[cell];
        seeder.for_each_seed(cell, [&](const Seed<D>& seed) {
            binning::write(particles, slot, particle_from_seed<Real>(seed, cell, first_id + slot));
            ++slot;
        });
    }
};

/// Adds the particles that come in through inflow boundaries.
template <class Real, int D>
struct Admit {
    static constexpr const char* kName = "admit";
    const InflowParticle<D>* incoming;
    Particles<Real, D> particles;
    Index first_slot;
    std::uint64_t first_id;

    EJECTA_HD void operator()(Index n) const {
        binning::write(particles, first_slot + n,
                       particle_from_seed<Real>(incoming[n].seed, incoming[n].cell,
                                                first_id + incoming[n].number));
    }
};

template <class Real, int D>
struct Sampler {
    Particles<Real, D> particles;
    const Material<Real>* materials;
    Real ambient_pressure;
    const Real* damage;  ///< null in a run with no solid
    const Real* crush;   ///< null in one with no pores

    [[nodiscard]] EJECTA_HD Sample<D> without_pressure(Index index) const {
        const auto p = binning::read(particles, index);
        Sample<D> sample = sample_marker<Real, D>(particles, index);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) sample.velocity[a] = static_cast<double>(p.velocity[a]);
        sample.affine_energy = static_cast<double>(affine_energy(p.gradient));
        sample.energy = p.fine_energy().exact();
        sample.volume = p.fine_volume().exact();
        return sample;
    }

    EJECTA_HD Sample<D> operator()(Index index) const {
        Sample<D> sample = without_pressure(index);
        sample.pressure = pressure(index);
        return sample;
    }

private:
    /// Not inlined, so that every output rounds it alike.
    [[nodiscard]] EJECTA_HD_BULKY double pressure(Index index) const {
        const auto p = binning::read(particles, index);
        const Material<Real>& material = materials[p.material];
        const Real gauge_work = material.gauge_work(
            p.fine_volume(), p.fine_energy(), ambient_pressure,
            damage != nullptr ? damage[index] : 0, crush != nullptr ? crush[index] : 0);
        const double pressure =
            static_cast<double>(ambient_pressure) + static_cast<double>(gauge_work / p.volume);
        return material.cohesion.spall_strength > 0 ? pressure : max(0.0, pressure);
    }
};

}  // namespace ejecta::pic::apic
