// The way into the affine scheme's state from seeds, and the way out to samples.
#pragma once

#include "pic/apic/state.hpp"
#include "pic/sample.hpp"

namespace ejecta::pic::apic {

template <class Real, int D>
struct Plant {
    static constexpr const char* kName = "plant";
    Seeder<D> seeder;
    Particles<Real, D> particles;
    const Index* start;

    EJECTA_HD void operator()(Index cell) const {
        Index slot = start[cell];
        seeder.for_each_seed(cell, [&](const Seed<D>& seed) {
            Particle<binning::Values, Real, D> p{};
            mark<Real>(p, seed, cell, slot);
            for (int a = 0; a < D; ++a) p.velocity[a] = static_cast<Real>(seed.velocity[a]);
            for (int n = 0; n < D * D; ++n) p.gradient[n] = static_cast<Real>(seed.gradient[n]);
            p.volume = static_cast<Real>(seed.volume);
            p.energy = static_cast<Real>(seed.energy);
            p.divergence = static_cast<Real>(seed.divergence);
            binning::write(particles, slot++, p);
        });
    }
};

template <class Real, int D>
struct Sampler {
    Particles<Real, D> particles;
    const eos::Material<Real>* materials;

    EJECTA_HD Sample<D> operator()(Index index) const {
        const auto p = binning::read(particles, index);
        Sample<D> sample = sample_marker<Real, D>(particles, index);
        EJECTA_UNROLL
        for (int a = 0; a < D; ++a) sample.velocity[a] = static_cast<double>(p.velocity[a]);
        sample.affine_energy = static_cast<double>(affine_energy(p.gradient));
        sample.energy = static_cast<double>(p.energy);
        sample.volume = static_cast<double>(p.volume);
        sample.pressure =
            static_cast<double>(materials[p.material].at(p.volume, p.energy).flow_work / p.volume);
        return sample;
    }
};

}  // namespace ejecta::pic::apic
