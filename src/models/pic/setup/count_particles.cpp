#include "models/pic/setup/count_particles.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "exec/cpu/loops.hpp"
#include "models/pic/input/start_survey.hpp"
#include "models/pic/output/diagnosis.hpp"
#include "models/pic/output/probes.hpp"
#include "models/pic/setup/geometry.hpp"
#include "models/pic/setup/seed_source.hpp"
#include "models/pic/setup/surfaces/cell_cutter.hpp"
#include "models/pic/solver/inflow.hpp"

namespace ejecta::pic {
namespace {

/// The particles in the rows that were sampled. A grid that will be refused may have billions.
using Rows = std::map<Index, double>;

template <int D>
struct VisitSeeds {
    static constexpr const char* kName = "visit_seeds";
    Seeder<D> seeder;

    Vec<double, 1> operator()(Index cell) const {
        double count = 0;
        seeder.for_each_seed(cell, [&](const Seed<D>& /*seed*/) { ++count; });
        return {count};
    }
};

template <int D>
bool has_seed_within_a_cell(const Seeder<D>& seeder, const Point& metres) {
    const GridIndex<D>& grid_index = seeder.grid_index;
    bool found = false;
    for (int centre = 0; centre < grid_index.kCentres; ++centre) {
        Index cell = 0;
        Vec<double, D> from_cell;
        for (int a = 0; a < D; ++a) {
            const double x = seeder.frame[a].in_cells(metres[a] / seeder.units.length);
            Index at = std::clamp(static_cast<Index>(x), 0, grid_index.cells[a] - 1) +
                       digit(centre, 3, a) - 1;
            from_cell[a] = x - at;
            if (grid_index.boundaries[a][0] == Boundary::kPeriodic)
                at = (at + grid_index.cells[a]) % grid_index.cells[a];
            cell += (at + 1) * grid_index.stride[a];
        }
        seeder.for_each_seed(cell, [&](const Seed<D>& seed) {
            bool near = true;
            for (int a = 0; a < D; ++a) near = near && std::abs(seed.offset[a] - from_cell[a]) < 1;
            found = found || near;
        });
    }
    return found;
}

template <int D>
ParticleCount count_in(const Problem& problem, const std::string& source, int threads) {
    exec::Cpu host(threads);
    const SeedSource<D> seeds(host, problem);
    exec::WideSum count;
    exec::sum(host, seeds.seeder().grid_index.nodes, VisitSeeds<D>{seeds.seeder()}, &count);

    const Inflow<D> checks_its_sides(problem, 0, 0);
    ParticleCount counted{count.value(), check_seeding(source, problem, seeds.findings())};
    for (const Probe& probe : problem.probes) {
        if (probe.follows && !has_seed_within_a_cell(seeds.seeder(), probe.position))
            refuse_empty_probe(probe, source);
    }
    return counted;
}

/// The regions' particles in each row, from a sample of the cells; or from all, if they are few.
template <int D>
Rows sample_regions_in(const Problem& problem) {
    constexpr double kMostWork = 2e6;
    // A cut cell evaluates the shapes along many lines, and in 3D along many more.
    const double work_of_cut_cell =
        2000 *
        (D == 3 ? 1 + 0.1 * static_cast<double>(std::min<std::size_t>(problem.code.size(), 1000))
                : 1);
    constexpr Index kMostSamples = 20'000;
    constexpr Index kLeastSamples = 100;
    const CellCutter<D> cutter(problem, {});
    const exec::NodeBox<D> cells = cutter.grid_index.real_cells();

    Rows rows;
    double work = 0;
    Index samples = 0;
    const bool takes_all = cells.size() <= 10 * kLeastSamples;
    while (takes_all ? samples < cells.size()
                     : samples < kLeastSamples ||
                           (samples < std::min(kMostSamples, cells.size()) && work < kMostWork)) {
        Vec<Index, D> at = cells.place(samples++);
        for (int a = 0; a < D && !takes_all; ++a)
            at[a] = 1 + static_cast<Index>(spread_point(samples)[a] * cells.extent[a]);
        const auto regions = static_cast<double>(problem.regions.size());
        work += cutter.index.near(at, cutter.region_count).count *
                (1 + ratio_or_zero(static_cast<double>(problem.code.size()), regions));
        const Claimants claimants = cutter.claimants_of(at);
        double particles = 0;
        if (!claimants.are_settled()) {
            cutter.for_each_cut_site(at, [&](const auto& site) {
                particles += problem.regions[site.region].is_obstacle() ? 0 : 1;
            });
            work += work_of_cut_cell + particles;
        } else if (claimants.beneath != kVacuum &&
                   !problem.regions[claimants.beneath].is_obstacle()) {
            particles = problem.regions[claimants.beneath].pattern.count;
        }
        rows[at[D - 1]] += particles;
    }
    for (auto& [row, particles] : rows) particles *= 1.0 * cells.size() / samples;
    return rows;
}

Rows sample_regions(const Problem& problem) {
    switch (problem.dimension()) {
        case 1: return sample_regions_in<1>(problem);
        case 2: return sample_regions_in<2>(problem);
        default: return sample_regions_in<3>(problem);
    }
}

}  // namespace

double sample_count(const Problem& problem) {
    double count = 0;
    for (const auto& [row, particles] : sample_regions(problem)) count += particles;
    return std::round(count) + static_cast<double>(problem.listed.count);
}

std::vector<double> sample_rows(const Problem& problem) {
    std::vector<double> rows(problem.axes.back().cells + 2);
    for (const auto& [row, particles] : sample_regions(problem)) rows[row] = particles;
    for (std::size_t row = 0; row < problem.listed.by_row.size(); ++row)
        rows[row] += problem.listed.by_row[row];
    return rows;
}

ParticleCount count_particles(Problem problem, const std::string& source, int threads) {
    for (Region& region : problem.regions) region.mass = 1;  // it only scales a total energy
    switch (problem.dimension()) {
        case 1: return count_in<1>(problem, source, threads);
        case 2: return count_in<2>(problem, source, threads);
        default: return count_in<3>(problem, source, threads);
    }
}

}  // namespace ejecta::pic
