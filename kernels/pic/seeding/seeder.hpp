// Turns the regions into particles, a cell at a time.
#pragma once

#include <limits>

#include "materials/material.hpp"
#include "pic/seeding/sites.hpp"

namespace ejecta::pic {

/// A new particle, in the solver's units.
template <int D>
struct Seed {
    Vec<double, D> offset;
    double mass;
    int material;
    Vec<double, D> velocity;
    Vec<double, D * D> gradient;  ///< as apic::Particle has it
    double divergence;
    double volume;
    double energy;
    Vec<double, D> length;  ///< in cells
};

template <int D>
struct Seeder : Sites<D> {
    using Site = typename Sites<D>::Site;
    using Sites<D>::curvature, Sites<D>::grid_index, Sites<D>::code, Sites<D>::for_each_site,
        Sites<D>::frame, Sites<D>::regions, Sites<D>::units;

    const Material<double>* materials;
    RegionFindings* findings;
    const Seed<D>* listed;      ///< particles from a file, in order of cell
    const Index* first_listed;  ///< for each cell; null if there are none

    template <class Visit>
    EJECTA_HD void for_each_seed(Index cell, Visit visit) const {
        KnownEnergy known;
        int last_region = -1;
        for_each_site(cell, [&](const Site& site) {
            if (site.region != last_region) {
                exec::raise_atomically(&findings[site.region].has_particles, cell);
            }
            last_region = site.region;
            visit(seed_at(cell, site, known));
        });
        for (Index n = 0; n < listed_in(cell); ++n) visit(listed[first_listed[cell] + n]);
    }

    [[nodiscard]] EJECTA_HD Index listed_in(Index cell) const {
        return first_listed == nullptr ? 0 : first_listed[cell + 1] - first_listed[cell];
    }

    [[nodiscard]] EJECTA_HD double density_at(const Site& site) const {
        return expression::evaluate(code, regions[site.region].density, site.metres).value /
               units.density;
    }

private:
    /// The last energy found from a pressure, since that can take a search.
    struct KnownEnergy {
        int region = -1;
        double volume = 0;
        double pressure = 0;
        double energy = 0;
    };

    [[nodiscard]] EJECTA_HD static bool finite(double value) {
        return magnitude(value) <= std::numeric_limits<double>::max();
    }

    [[nodiscard]] EJECTA_HD Seed<D> seed_at(Index cell, const Site& site,
                                            KnownEnergy& known) const {
        const Region& region = regions[site.region];
        RegionFindings& found = findings[site.region];
        const auto note = [&](Index& finding, bool is_so) {
            if (is_so) exec::raise_atomically(&finding, cell);
        };
        const double density = density_at(site);
        Seed<D> seed{};
        seed.offset = site.offset;
        seed.material = region.material;
        seed.mass = density * site.volume;
        seed.volume = 1 / density;
        seed.length = site.length;
        seed.energy = energy_at(site, seed.volume, known);
        const Vec<Index, D> at = grid_index.coordinates(cell);
        for (int a = 0; a < D; ++a) {
            const auto velocity = expression::evaluate(code, region.velocity[a], site.metres);
            seed.velocity[a] = velocity.value / units.velocity;
            for (int b = 0; b < D; ++b) {
                const double slope = velocity.slope[b] * units.time();
                seed.gradient[a * D + b] = finite(slope) ? slope * frame[b].side(at[b]) : 0;
            }
            seed.divergence += seed.gradient[a * D + a] / frame[a].side(at[a]);
            note(found.bad_velocity, !finite(velocity.value));
        }
        if (curvature > 0)
            seed.divergence += curvature * seed.velocity[0] * units.length / site.metres[0];
        note(found.bad_density, !(density > 0 && finite(density)));
        const Material<double>& material = materials[region.material];
        // Below room temperature, a solid has less energy than its equation of state calls zero.
        const double least_energy = region.heat_kind == Region::Heat::kTemperature
                                        ? material.energy_at_temperature(seed.volume, 0)
                                        : material.eos.least_energy();
        note(found.bad_heat, !(seed.energy >= least_energy && finite(seed.energy)));
        return seed;
    }

    [[nodiscard]] EJECTA_HD double energy_at(const Site& site, double volume,
                                             KnownEnergy& known) const {
        const Region& region = regions[site.region];
        const double heat = expression::evaluate(code, region.heat, site.metres).value;
        if (region.heat_kind == Region::Heat::kSpecificEnergy) return heat / units.energy();
        if (region.heat_kind == Region::Heat::kAtRest)
            return materials[region.material].eos.rest_energy(volume);
        if (region.heat_kind == Region::Heat::kTemperature)
            return materials[region.material].energy_at_temperature(volume, heat);
        if (region.heat_kind == Region::Heat::kTotalEnergy) {
            return materials[region.material].eos.least_energy() +
                   heat / region.mass / units.energy();
        }
        if (known.region != site.region || known.volume != volume || known.pressure != heat) {
            known = {site.region, volume, heat,
                     materials[region.material].eos.energy_at(volume, heat / units.pressure())};
        }
        return known.energy;
    }
};

/// Notes each cell's count, and totals them where an index could overflow.
template <int D>
struct CountSeeds {
    static constexpr const char* kName = "count_seeds";
    Seeder<D> seeder;
    Index* counts;

    EJECTA_HD Vec<double, 1> operator()(Index cell) const {
        Index count = seeder.listed_in(cell);
        seeder.for_each_site(cell, [&](const auto& /*site*/) { ++count; });
        counts[cell] = count;
        return {static_cast<double>(count)};
    }
};

template <int D>
struct WeighRegion {
    static constexpr const char* kName = "weigh_region";
    Seeder<D> seeder;
    int region;

    EJECTA_HD Vec<double, 1> operator()(Index cell) const {
        double mass = 0;
        seeder.for_each_site(cell, [&](const auto& site) {
            if (site.region == region) mass += seeder.density_at(site) * site.volume;
        });
        return {mass};
    }
};

/// A particle that enters through a side, from the ghost cell `source`.
template <int D>
struct InflowParticle {
    Index cell;
    Index source;
    Seed<D> seed;
    Index number = 0;  ///< among all that enter in its step
};

/// Moves `mean` towards `value` by `share`, as when a body takes in that share of its new mass.
/// Returns the mean square that is lost thereby.
EJECTA_HD double blend(double& mean, double value, double share) {
    const double difference = value - mean;
    mean += share * difference;
    return share * (1 - share) * square(difference);
}

/// Matter stirred into one state; the kinetic energy lost becomes heat.
template <int D>
struct Mixture {
    double mass = 0;
    Vec<double, D> velocity{};
    double energy = 0;

    EJECTA_HD void add(double more, const Vec<double, D>& its_velocity, double its_energy) {
        if (more == 0) return;
        mass += more;
        blend(energy, its_energy, more / mass);
        for (int a = 0; a < D; ++a) energy += blend(velocity[a], its_velocity[a], more / mass) / 2;
    }
};

/// The attributes that every scheme takes from a seed.
template <class Real, int D, class Particle>
EJECTA_HD void set_marker(Particle& particle, const Seed<D>& seed, Index cell, std::uint64_t id) {
    particle.cell = cell;
    for (int a = 0; a < D; ++a) particle.offset[a] = static_cast<Real>(seed.offset[a]);
    particle.mass = static_cast<Real>(seed.mass);
    particle.material = static_cast<std::uint8_t>(seed.material);
    particle.id = id;
}

}  // namespace ejecta::pic
