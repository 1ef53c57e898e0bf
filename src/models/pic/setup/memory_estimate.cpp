#include "models/pic/setup/memory_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "binning/binned_particles.hpp"
#include "models/pic/decomposition/halo_depth.hpp"
#include "models/pic/input/ambient.hpp"
#include "models/pic/particle_fields.hpp"
#include "models/pic/solver/stepping.hpp"
#include "pic/apic/particle_to_grid.hpp"
#include "pic/apic/pressure_relaxation.hpp"
#include "pic/classic/state.hpp"
#include "pic/grid/non_reflecting_sides.hpp"
#include "pic/tiles/list_tiles.hpp"
#include "pic/tiles/sort_in_tiles.hpp"

namespace ejecta::pic {
namespace {

/// What sets a problem's size, so that smaller ones can be tried.
struct Size {
    double particles;
    std::vector<Index> cells;
    bool mixed;
    int ambient_fields;  ///< that far sides compare the flow with
};

/// Bytes for one particle or one node.
struct Rates {
    double particle_scratch;
    double node;
    double node_saved;
    double readout;
    double occupied_node;  ///< more, in a tile that has particles or is near some
};

template <class Real, int D>
Rates rates_in(const Problem& problem) {
    constexpr double kReal = sizeof(Real);
    constexpr double kReadout = (GridIndex<D>::kCentres + 1.0) * sizeof(double);
    if (problem.scheme == Scheme::kApic) {
        const bool has_two_phases = has_gas_and_condensed_matter(problem);
        const bool solids = has_solids(problem.materials);
        const int record = apic::tile_record_size<D>(has_two_phases, solids);
        const int fields = apic::kGridFields<D> + (has_two_phases ? apic::kPhaseFields : 0) +
                           (solids ? apic::kSolidFields<D> : 0);
        constexpr double kMasks = 2;
        return {sizeof(Index), fields * kReal + sizeof(CellBin) + kMasks, 0, kReadout,
                (record * kReal + 2 * sizeof(Index)) / kTileCells + sizeof(Index)};
    }
    const classic::CornerShares<Real, D> shares{nullptr, static_cast<int>(problem.materials.size()),
                                                problem.gravity != Point{}};
    const double saved = (2 * D + 3) * sizeof(double) + shares.nodes() * kReal;
    return {shares.with_heat ? kReal : 0, saved + (D + 5) * kReal, saved, kReadout, 0};
}

template <class Real>
Rates rates_of(const Problem& problem) {
    switch (problem.dimension()) {
        case 1: return rates_in<Real, 1>(problem);
        case 2: return rates_in<Real, 2>(problem);
        default: return rates_in<Real, 3>(problem);
    }
}

/// Of one particle: its records, its id, and its position again for XDMF.
double snapshot_bytes(const Problem& problem) {
    std::size_t values = 1;
    for (const ParticleField& field : particle_fields()) {
        if (std::any_of(
                problem.materials.begin(), problem.materials.end(),
                [&](const NamedMaterial& material) { return field.is_shown(problem, material); }))
            values += field.components(problem).size();
    }
    return static_cast<double>(values * sizeof(double) + 3 * sizeof(float));
}

/// Of the cells along non-reflecting sides.
double side_bytes(const Problem& problem, const Size& size) {
    double bytes = 0;
    for (int a = 0; a < problem.dimension(); ++a) {
        double cells = 1;
        for (int b = 0; b < problem.dimension(); ++b) cells *= b == a ? 1 : size.cells[b];
        const double depths = std::ceil(std::pow(problem.per_cell, 1.0 / problem.dimension()));
        for (int end = 0; end < 2; ++end) {
            if (problem.axes[a].is_non_reflecting(end))
                bytes += cells * 2 * (sizeof(SideCell<3>) + sizeof(SidePush<3>));
            if (problem.axes[a].is_outflow(end))
                bytes += cells * (sizeof(Entry<3>) + (3 + depths) * sizeof(double));
        }
    }
    return bytes;
}

MemoryEstimate estimate_at(const Problem& problem, const Size& size, exec::DeviceKind device) {
    const Rates rate = size.mixed ? rates_of<float>(problem) : rates_of<double>(problem);
    const double particle = particle_bytes(problem, size.mixed);
    const bool gpu = device == exec::DeviceKind::kCuda;
    constexpr double kIndex = sizeof(Index);
    double cells = 1;
    double nodes = 1;
    double margin = 32;
    double tables = 0;
    for (const Index along : size.cells) {
        margin += nodes;
        cells *= along;
        nodes *= along + 2;
        tables += (8.0 + (problem.has_uneven_cells() ? kCellSideTables : 0)) * along *
                  (size.mixed ? sizeof(float) : sizeof(double));
    }
    const double padded = nodes + 2 * margin;
    const double halos = (nodes - cells) * 5 * kIndex;
    // Matter is taken to lie together, with a fifth more tiles round it, and to spread as it
    // splits.
    const double line = size.cells[0] + 2;
    const double all_tiles = nodes / line * std::ceil(line / kTileCells);
    const auto in_tiles = [&](double particles) {
        const double tiles = std::min(
            all_tiles, 1.2 * particles / problem.per_cell / kTileCells * nodes / cells + 64);
        return tiles * kTileCells * rate.occupied_node;
    };
    const double ambient =
        padded * size.ambient_fields * (size.mixed ? sizeof(float) : sizeof(double));
    const double grid = ambient + side_bytes(problem, size) +
                        padded * (rate.node + (gpu ? 3 : 4) * kIndex) + tables +
                        (problem.scheme == Scheme::kApic ? 1.3 : 1) * halos;
    const auto solver = [&](double particles, bool has_grown) {
        const auto spare = binning::spare_slots(std::llround(particles), has_grown);
        return grid + in_tiles(particles) +
               (particles + static_cast<double>(spare)) *
                   (2 * particle + rate.particle_scratch + (gpu ? 3 : 2) * kIndex);
    };

    MemoryEstimate memory;
    memory.particles = size.particles;
    memory.device = solver(size.particles, false);
    const bool borrows_sums = in_tiles(size.particles) > padded * rate.readout;
    memory.readout = padded * (borrows_sums ? sizeof(double) : rate.readout);
    const bool splits = problem.scheme == Scheme::kApic && problem.splitting;
    const bool changes_grid = problem.has(BoundaryRole::kFar) && problem.grid_changes_left > 0;
    // A larger grid has room for the old particles and its own, and keeps it until the next change.
    const double most =
        size.particles * ((splits ? problem.most_growth : 1) + (changes_grid ? 1 : 0));
    const double while_growing = most * sizeof(double);  // an array that moves, or the general sort
    memory.most_device = splits || changes_grid
                             ? (changes_grid ? 2 : 1) * solver(most, true) + while_growing
                             : memory.device;
    memory.growth = changes_grid ? (splits ? "if the grid grows and particles split as far as "
                                             "particles.max_growth lets them"
                                           : "if the grid grows")
                                 : "if particles split as far as particles.max_growth lets them";
    const int dimension = problem.dimension();
    memory.checkpoint = size.particles * particle + nodes * (rate.node_saved + kIndex);
    memory.mesh = cells * (4 + dimension + (problem.is_axisymmetric() ? 1 : 0)) * sizeof(double);
    memory.species = size.particles * snapshot_bytes(problem);
    // Half the ledger's columns hold just a zero in most runs, and the rest some twenty digits.
    memory.history_row = 150 + 25.0 * dimension +
                         21.0 * (3 + dimension) * static_cast<double>(problem.probes.size());
    return memory;
}

Size size_of(const Problem& problem, double particles) {
    Size size{particles, {}, problem.mixed_precision, AmbientFlow(problem).fields()};
    for (const GridAxis& axis : problem.axes) size.cells.push_back(axis.cells);
    return size;
}

/// Even counts, which a far side needs.
Size coarser(Size size, double factor) {
    for (Index& along : size.cells) {
        const Index fewer =
            std::max(static_cast<Index>(along * factor / 2) * 2, std::min(along, 2));
        size.particles *= static_cast<double>(fewer) / along;
        along = fewer;
    }
    return size;
}

}  // namespace

MemoryEstimate estimate_memory(const Problem& problem, double particles, exec::DeviceKind device,
                               int ranks) {
    MemoryEstimate memory = estimate_at(problem, size_of(problem, particles), device);
    if (problem.scheme != Scheme::kApic) return memory;
    const Rates rate =
        problem.mixed_precision ? rates_of<float>(problem) : rates_of<double>(problem);
    double overlap = 2.0 * kWideHaloRows * (ranks - 1) * (rate.node + rate.occupied_node);
    for (int a = 0; a + 1 < problem.dimension(); ++a) overlap *= problem.axes[a].cells + 2;
    memory.device += overlap;
    memory.most_device += overlap;
    return memory;
}

std::string smaller_problems(const Problem& problem, double particles, exec::DeviceKind device,
                             const std::function<bool(const MemoryEstimate&)>& fits) {
    constexpr double kShrink = 0.98;
    constexpr double kSafety = 1.03;  // the count is an estimate, and free memory comes and goes
    const auto would_fit = [&](Size size) {
        size.particles *= kSafety;
        return size.particles <= binning::kMostParticles &&
               fits(estimate_at(problem, size, device));
    };
    const Size asked = size_of(problem, particles);
    std::vector<std::string> ways;

    const bool all_usual =
        problem.listed.count == 0 &&
        std::all_of(problem.regions.begin(), problem.regions.end(),
                    [&](const Region& region) { return region.pattern.count == problem.per_cell; });
    for (Index count = problem.per_cell - 1; all_usual && count >= 1;
         count = static_cast<Index>(count * kShrink)) {
        if (!would_fit({particles * count / problem.per_cell, asked.cells, asked.mixed,
                        asked.ambient_fields}))
            continue;
        ways.push_back(fmt::format("particles.per_cell={}", count));
        break;
    }
    const bool has_plain_cells = problem.listed.count == 0 && !problem.is_graded();
    for (double factor = kShrink; has_plain_cells && factor > 1e-9; factor *= kShrink) {
        const Size size = coarser(asked, factor);
        if (!would_fit(size)) continue;
        ways.push_back(fmt::format("grid.cells=[{}]", fmt::join(size.cells, ",")));
        break;
    }
    if (!asked.mixed && would_fit({particles, asked.cells, true, asked.ambient_fields}))
        ways.emplace_back("precision=mixed");
    return ways.empty() ? "fewer cells and fewer particles"
                        : fmt::format("{}", fmt::join(ways, ", or "));
}

}  // namespace ejecta::pic
