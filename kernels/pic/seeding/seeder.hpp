// Turns the regions into particles, a cell at a time.
#pragma once

#include <limits>

#include "materials/material.hpp"
#include "pic/grid/grid_index.hpp"
#include "pic/seeding/region.hpp"

namespace ejecta::pic {

/// Where the grid lies, in the solver's units.
template <int D>
struct Frame {
    Vec<double, D> lower;
    Vec<double, D> side;

    [[nodiscard]] EJECTA_HD double position(int a, Index coordinate, double offset) const {
        return lower[a] + (coordinate - 1 + offset) * side[a];
    }
};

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
    double spacing;  ///< of the particles round it, in cells
};

template <int D>
struct Seeder {
    GridIndex<D> grid_index;
    Frame<D> frame;
    eos::Units units;
    bool axisymmetric;
    bool equal_rings;  ///< whether a cell's rings have equal volumes, rather than equal widths
    const Region* regions;
    int region_count;
    bool mixed_patterns;
    const expression::Instruction* code;
    const Material<double>* materials;
    RegionFindings* findings;
    exec::NodeBox<D> hole;      ///< cells that an earlier grid has filled
    const Seed<D>* listed;      ///< particles from a file, in order of cell
    const Index* first_listed;  ///< for each cell; null if there are none

    /// One point of a cell's pattern, and the region that has it.
    struct Site {
        int region;
        Vec<double, D> offset;
        Point metres;
        double volume;
        Index count;
    };

    template <class Visit>
    EJECTA_HD void for_each_site(Index cell, Visit visit) const {
        const Vec<Index, D> at = grid_index.coordinates(cell);
        for (int a = 0; a < D; ++a) {
            if (at[a] < 1 || at[a] > grid_index.cells[a]) return;
        }
        if (region_count == 0 || hole.holds(at)) return;
        const Pattern pattern = pattern_of(at);
        for (Index point = 0; point < pattern.count; ++point) {
            const Site site = site_of(at, pattern, point);
            if (site.region >= 0) visit(site);
        }
    }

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

    /// The finest pattern of the regions that reach into the cell. One pattern serves the whole
    /// cell, so that its particles' volumes add up to the cell's.
    [[nodiscard]] EJECTA_HD Pattern pattern_of(const Vec<Index, D>& at) const {
        if (!mixed_patterns) return regions[0].pattern;
        Pattern finest{0};
        for (int region = region_count - 1; region >= 0; --region) {
            const Pattern& own = regions[region].pattern;
            for (Index point = 0; point < own.count && own.count > finest.count; ++point) {
                if (site_of(at, own, point).region == region) finest = own;
            }
        }
        return finest;
    }

    [[nodiscard]] EJECTA_HD Site site_of(const Vec<Index, D>& at, const Pattern& pattern,
                                         Index point) const {
        Site site{region_count - 1, {}, {}, 1.0 / pattern.count, pattern.count};
        for (int a = 0; a < D; ++a) {
            const Index stratum = pattern.stratum(point, a);
            site.offset[a] = (stratum + 0.5) / pattern.strata;
            site.volume *= frame.side[a];
            if (axisymmetric && a == 0) place_ring(at[0], stratum, pattern.strata, site);
            site.metres[a] = frame.position(a, at[a], site.offset[a]) * units.length;
        }
        while (site.region >= 0 && !regions[site.region].shape.holds(code, D, site.metres)) {
            --site.region;
        }
        return site;
    }

    /// A particle stands for a ring, and sits at its centroid.
    EJECTA_HD void place_ring(Index column, Index stratum, Index strata, Site& site) const {
        const double inner = frame.position(0, column, 0);
        const double outer = frame.position(0, column, 1);
        const auto edge = [&](Index n) {
            const double part = static_cast<double>(n) / strata;
            return equal_rings ? sqrt(square(inner) + part * (outer - inner) * (outer + inner))
                               : inner + part * frame.side[0];
        };
        const double middle = (edge(stratum) + edge(stratum + 1)) / 2;
        const double width = edge(stratum + 1) - edge(stratum);
        site.offset[0] = (middle + square(width) / (12 * middle) - inner) / frame.side[0];
        site.volume *= equal_rings ? (inner + outer) / 2 : middle;
    }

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
        seed.spacing = D == 1   ? 1.0 / site.count
                       : D == 2 ? 1 / sqrt(1.0 * site.count)
                                : 1 / std::cbrt(1.0 * site.count);
        seed.energy = energy_at(site, seed.volume, known);
        for (int a = 0; a < D; ++a) {
            const auto velocity = expression::evaluate(code, region.velocity[a], site.metres);
            seed.velocity[a] = velocity.value / units.velocity;
            for (int b = 0; b < D; ++b) {
                const double slope = velocity.slope[b] * units.time();
                seed.gradient[a * D + b] = finite(slope) ? slope * frame.side[b] : 0;
            }
            seed.divergence += seed.gradient[a * D + a] / frame.side[a];
            note(found.bad_velocity, !finite(velocity.value));
        }
        if (axisymmetric) seed.divergence += seed.velocity[0] * units.length / site.metres[0];
        note(found.bad_density, !(density > 0 && finite(density)));
        note(found.bad_heat, !(seed.energy >= 0 && finite(seed.energy)));
        return seed;
    }

    [[nodiscard]] EJECTA_HD double energy_at(const Site& site, double volume,
                                             KnownEnergy& known) const {
        const Region& region = regions[site.region];
        const double heat = expression::evaluate(code, region.heat, site.metres).value;
        if (region.heat_kind == Region::Heat::kSpecificEnergy) return heat / units.energy();
        if (region.heat_kind == Region::Heat::kAtRest)
            return materials[region.material].eos.rest_energy(volume);
        if (region.heat_kind == Region::Heat::kTotalEnergy) {
            return heat / region.mass / units.energy();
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
