#include "models/pic/setup/count_particles.hpp"

#include <algorithm>
#include <cmath>

#include "exec/cpu/loops.hpp"
#include "models/pic/output/diagnosis.hpp"
#include "models/pic/output/probes.hpp"
#include "models/pic/setup/geometry.hpp"
#include "models/pic/setup/seed_source.hpp"
#include "models/pic/solver/inflow.hpp"

namespace ejecta::pic {
namespace {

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
            const double x =
                (metres[a] / seeder.units.length - seeder.frame.lower[a]) / seeder.frame.side[a];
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

    const Inflow<D> checks_its_sides(problem, 0);
    ParticleCount counted{count.value(), check_seeding(source, problem, seeds.findings())};
    for (const Probe& probe : problem.probes) {
        if (probe.follows && !has_seed_within_a_cell(seeds.seeder(), probe.position))
            refuse_empty_probe(probe, source);
    }
    return counted;
}

/// Calls `visit(x, particles)` for points that together stand for the regions' particles.
template <class Visit>
void sample_regions(const Problem& problem, Visit visit) {
    // Roberts's sequence: the powers of the root of x^4 = x + 1 spread points evenly.
    constexpr Point kStrides{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    constexpr std::size_t kMostWork = 2'000'000;
    const std::size_t work_each = 1 + problem.regions.size() + problem.code.size();
    const std::size_t samples = std::clamp<std::size_t>(kMostWork / work_each, 100, 20'000);
    double cells = 1;
    for (const GridAxis& axis : problem.axes) cells *= axis.cells;

    for (std::size_t n = 0; n < samples; ++n) {
        Point x{};
        for (int a = 0; a < problem.dimension(); ++a) {
            const double turns = 0.5 + static_cast<double>(n) * kStrides[a];
            x[a] =
                std::lerp(problem.axes[a].lower, problem.axes[a].upper, turns - std::floor(turns));
        }
        const auto top = std::find_if(
            problem.regions.rbegin(), problem.regions.rend(), [&](const Region& region) {
                return region.shape.holds(problem.code.data(), problem.dimension(), x);
            });
        if (top != problem.regions.rend())
            visit(x, top->pattern.count * cells / static_cast<double>(samples));
    }
}

}  // namespace

double sample_count(const Problem& problem) {
    double sum = 0;
    sample_regions(problem, [&](const Point& /*x*/, double particles) { sum += particles; });
    return std::round(sum) + static_cast<double>(problem.listed.count);
}

std::vector<double> sample_rows(const Problem& problem) {
    const GridAxis& axis = problem.axes.back();
    std::vector<double> rows = problem.listed.by_row;
    rows.resize(axis.cells + 2);
    sample_regions(problem, [&](const Point& x, double particles) {
        rows[axis.cell_nearest(x[problem.dimension() - 1])] += particles;
    });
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
