#include "models/pic/setup/seed_source.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include "models/pic/setup/domain.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {
namespace {

bool has_mixed_patterns(const std::vector<Region>& regions) {
    return std::any_of(regions.begin(), regions.end(), [&](const Region& region) {
        return region.pattern.count != regions[0].pattern.count;
    });
}

template <int D>
InflowParticle<D> seed_of(const ListedParticle& particle, const Problem& problem,
                          const Seeder<D>& seeder) {
    const eos::Units& units = problem.units;
    InflowParticle<D> placed{};
    Seed<D>& seed = placed.seed;
    seed.mass = particle.mass / problem.mass_unit();
    seed.material = particle.material;
    seed.volume = units.density / particle.density;
    seed.energy = particle.energy / units.energy();
    double share_of_cell = seed.mass * seed.volume;
    for (int a = 0; a < D; ++a) {
        const double x =
            (particle.position[a] / units.length - seeder.frame.lower[a]) / seeder.frame.side[a];
        const double below = std::clamp(std::floor(x), 0.0, seeder.grid_index.cells[a] - 1.0);
        const auto coordinate = static_cast<Index>(below) + 1;
        placed.cell += coordinate * seeder.grid_index.stride[a];
        seed.offset[a] = std::clamp(x - below, 0.0, 1.0);
        seed.velocity[a] = particle.velocity[a] / units.velocity;
        share_of_cell /= seeder.frame.side[a];
        if (problem.axisymmetric && a == 0)
            share_of_cell /= seeder.frame.position(0, coordinate, 0.5);
    }
    seed.length.fill(std::pow(share_of_cell, 1.0 / D));
    return placed;
}

}  // namespace

template <int D>
SeedSource<D>::SeedSource(exec::Device& device, const Problem& problem, Span cells)
    : arena_(device),
      regions_(device, problem.regions),
      findings_(device, problem.regions.size()),
      seeder_{{.grid_index = grid_index_of<D>(problem),
               .frame = frame_of<D>(problem),
               .units = problem.units,
               .axisymmetric = problem.axisymmetric,
               .equal_rings = problem.scheme != Scheme::kApic,
               .fits_surfaces = problem.scheme != Scheme::kRm2628,
               .regions = regions_.data(),
               .region_count = static_cast<int>(problem.regions.size()),
               .mixed_patterns = has_mixed_patterns(problem.regions),
               .code = arena_.copy_of(problem.code),
               .hole = old_grid_of<D>(problem)},
              upload_materials<double>(arena_, problem.materials, problem.units).table,
              findings_.data(),
              nullptr,
              nullptr} {
    if (problem.listed.count > 0 && cells.size() > 0) place_listed(problem, cells);
}

template <int D>
void SeedSource<D>::place_listed(const Problem& problem, Span cells) {
    std::vector<Index> first(static_cast<std::size_t>(cells.size()) + 1);
    std::deque<InflowParticle<D>> own;
    for (const Listed::Source& source : problem.listed.sources) {
        source([&](const ListedParticle& particle) {
            const InflowParticle<D> placed = seed_of(particle, problem, seeder_);
            if (cells.holds(placed.cell)) own.push_back(placed);
        });
    }
    check_particle_count(static_cast<double>(own.size()));
    for (const InflowParticle<D>& placed : own) ++first[placed.cell - cells.first];
    std::exclusive_scan(first.begin(), first.end(), first.begin(), 0);
    seeder_.first_listed = arena_.copy_of(first) - cells.first;

    std::vector<Seed<D>> seeds(own.size());
    for (; !own.empty(); own.pop_front())
        seeds[first[own.front().cell - cells.first]++] = own.front().seed;
    seeder_.listed = arena_.copy_of(seeds);
}

std::vector<RegionFindings> joint_findings(parallel::Communicator& communicator,
                                           std::vector<RegionFindings> own) {
    const std::vector<RegionFindings> all = communicator.gather_equal(own);
    for (std::size_t n = 0; n < all.size(); ++n) {
        for (const auto last_cell : {&RegionFindings::has_particles, &RegionFindings::bad_density,
                                     &RegionFindings::bad_velocity, &RegionFindings::bad_heat}) {
            Index& joint = own[n % own.size()].*last_cell;
            joint = std::max(joint, all[n].*last_cell);
        }
    }
    return own;
}

template class SeedSource<1>;
template class SeedSource<2>;
template class SeedSource<3>;

}  // namespace ejecta::pic
