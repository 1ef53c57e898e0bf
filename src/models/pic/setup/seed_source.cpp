#include "models/pic/setup/seed_source.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <map>
#include <mutex>
#include <numeric>

#include "exec/cpu/loops.hpp"
#include "models/pic/setup/domain.hpp"
#include "models/pic/setup/surfaces/cell_cutter.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {
namespace {

template <int D>
bool is_copied_by_a_side(const Problem& problem, const Vec<Index, D>& at) {
    for (int a = 0; a < D; ++a) {
        const GridAxis& axis = problem.axes[a];
        const auto copies = [&](int end) {
            return axis.roles[end] == BoundaryRole::kInflow || axis.is_non_reflecting(end);
        };
        if ((at[a] == 1 && copies(0)) || (at[a] == axis.cells && copies(1))) return true;
    }
    return false;
}

template <int D>
InflowParticle<D> seed_of(const ListedParticle& particle, const Problem& problem,
                          const GridIndex<D>& grid_index, const Frame<D>& frame) {
    const eos::Units& units = problem.units;
    InflowParticle<D> placed{};
    Seed<D>& seed = placed.seed;
    seed.mass = particle.mass / problem.mass_unit();
    seed.material = particle.material;
    seed.volume = units.density / particle.density;
    seed.energy = particle.energy / units.energy();
    double share_of_cell = seed.mass * seed.volume;
    for (int a = 0; a < D; ++a) {
        const double x = frame[a].in_cells(particle.position[a] / units.length);
        const double below = std::clamp(std::floor(x), 0.0, grid_index.cells[a] - 1.0);
        const auto coordinate = static_cast<Index>(below) + 1;
        placed.cell += coordinate * grid_index.stride[a];
        seed.offset[a] = std::clamp(x - below, 0.0, 1.0);
        seed.velocity[a] = particle.velocity[a] / units.velocity;
        const double side = frame[a].side(coordinate);
        share_of_cell /= side;
        share_of_cell /= mean_radial_weight(a == 0 ? problem.curvature : 0,
                                            frame[a].position(coordinate, 0.5), side);
    }
    seed.length.fill(std::pow(share_of_cell, 1.0 / D));
    return placed;
}

}  // namespace

template <int D>
SeedSource<D>::SeedSource(exec::Device& device, const Problem& problem, Span cells,
                          SeedsFor purpose)
    : arena_(device),
      regions_(device, problem.regions),
      findings_(device, problem.regions.size()),
      seeder_{} {
    const CellCutter<D> cutter(
        problem, purpose == SeedsFor::kSides ? exec::NodeBox<D>{} : old_grid_of<D>(problem));
    static_cast<Sites<D>&>(seeder_) = static_cast<const Sites<D>&>(cutter);
    seeder_.frame = frame_in<D>(arena_, problem);
    seeder_.regions = regions_.data();
    seeder_.index = cutter.lists.in(arena_);
    seeder_.code = arena_.copy_of(problem.code);
    seeder_.materials = upload_materials<double>(arena_, problem.materials, problem.units).table;
    seeder_.findings = findings_.data();
    fit_surfaces(device, cutter, cells, [&](const Vec<Index, D>& at) {
        return purpose == SeedsFor::kCells || is_copied_by_a_side<D>(problem, at);
    });
    if (problem.listed.count > 0) place_listed(problem, cells);
}

template <int D>
void SeedSource<D>::fit_surfaces(const exec::Device& device, const CellCutter<D>& cutter,
                                 Span cells, const CellFilter& is_wanted) {
    using Site = typename Sites<D>::Site;
    std::map<Index, std::vector<std::pair<Index, Site>>> stretches;
    std::mutex guard;
    const auto* cpu = dynamic_cast<const exec::Cpu*>(&device);
    exec::Cpu host(cpu != nullptr ? cpu->threads() : 0);
    host.parallel("fit_surfaces", cells.size(), exec::cpu::kGrain, [&](Index begin, Index end) {
        std::vector<std::pair<Index, Site>> found;
        for (Index cell = cells.first + begin; cell < cells.first + end; ++cell) {
            const Vec<Index, D> at = cutter.grid_index.coordinates(cell);
            if (!is_wanted(at)) continue;
            const std::size_t before = found.size();
            const bool is_cut = cutter.for_each_cut_site(
                at, [&](const Site& site) { found.emplace_back(cell, site); });
            if (is_cut && found.size() == before)
                found.emplace_back(cell, Site{kVacuum, {}, {}, 0, {}});
        }
        const std::lock_guard lock(guard);
        stretches[begin] = std::move(found);
    });
    std::vector<Index> fitted_cells;
    std::vector<Site> fitted;
    for (auto& stretch : stretches) {
        for (const auto& [cell, site] : std::exchange(stretch.second, {})) {
            fitted_cells.push_back(cell);
            fitted.push_back(site);
        }
    }
    check_particle_count(static_cast<double>(fitted.size()));
    if (!fitted.empty()) {
        seeder_.fitted = arena_.copy_of(fitted);
        seeder_.fitted_cell = arena_.copy_of(fitted_cells);
        seeder_.fitted_count = static_cast<Index>(fitted.size());
    }
}

template <int D>
void SeedSource<D>::place_listed(const Problem& problem, Span cells) {
    std::vector<Index> first(static_cast<std::size_t>(cells.size()) + 1);
    std::deque<InflowParticle<D>> own;
    const Frame<D> frame = frame_of<D>(problem);
    for (const Listed::Source& source : problem.listed.sources) {
        source([&](const ListedParticle& particle) {
            const InflowParticle<D> placed =
                seed_of<D>(particle, problem, seeder_.grid_index, frame);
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
