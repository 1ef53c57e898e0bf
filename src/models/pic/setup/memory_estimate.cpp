#include "models/pic/setup/memory_estimate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "binning/binned_particles.hpp"
#include "models/pic/decomposition/halo_depth.hpp"
#include "models/pic/input/ambient.hpp"
#include "models/pic/particle_fields.hpp"
#include "models/pic/setup/border_lists.hpp"
#include "models/pic/solver/stepping.hpp"
#include "pic/apic/particle_to_grid.hpp"
#include "pic/apic/pressure_relaxation.hpp"
#include "pic/classic/state.hpp"
#include "pic/grid/non_reflecting_sides.hpp"
#include "pic/measure/ejecta.hpp"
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
    double growth;
    bool changes_grid;
    int ranks;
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

/// The lists of the sites where bodies meet follow their surfaces, and are not foreseen.
double contact_bytes(const Problem& problem, const Size& size, double nodes, double particles) {
    if (problem.scheme != Scheme::kApic) return 0;
    const double real = size.mixed ? sizeof(float) : sizeof(double);
    const Bodies bodies(problem);
    double bytes =
        bodies.can_meet() ? particles + nodes * (sizeof(Index) + 1 + bodies.count / 4.0) : 0;
    if (!has_border(problem)) return bytes;
    const bool changes_particles = border_changes_particles(problem);
    const bool has_films = has_gas_and_condensed_matter(problem);
    const int dimension = problem.dimension();
    const double of_centre =
        sizeof(Index) * (3 * dimension + 3 + dimension * power(2, dimension)) +
        (changes_particles || has_films ? real * dimension * (3 + power(2, dimension)) : 0);
    for (int side = 0; side < 2 * dimension; ++side) {
        if (has_bit(releasable_sides(problem), side))
            bytes += nodes / (size.cells[side / 2] + 2) * of_centre;
    }
    return bytes + nodes * (1 + (changes_particles ? real : 0) + (has_films ? real : 0) +
                            (problem.obstacles.empty() ? 0 : 2 * real + sizeof(Index)));
}

/// A field and its labels, and for fragments a sort of the particles.
double measuring_bytes(const MeasureSettings& asked, double cells, double particles) {
    constexpr double kIndex = sizeof(Index);
    return (asked.crater || asked.hole || asked.fragments ? 2 * kIndex * cells : 0) +
           (asked.fragments ? (3 * kIndex + 1) * particles : 0) +
           (asked.ejecta ? 1.0 * measure::kLaunchesOnDevice * sizeof(measure::Launch) : 0);
}

void add_output(const Problem& problem, double cells, MemoryEstimate& memory) {
    const int dimension = problem.dimension();
    memory.mesh = cells * (4 + dimension + (problem.is_axisymmetric() ? 1 : 0)) * sizeof(double);
    memory.species = memory.particles * snapshot_bytes(problem);
    // Half the ledger's columns hold just a zero in most runs, and the rest some twenty digits.
    memory.history_row = 150 + 25.0 * dimension +
                         21.0 * (6 + dimension) * static_cast<double>(problem.probes.size());
}

/// Of the rows that ranks repeat.
double overlap_bytes(const Problem& problem, const Size& size, const Rates& rate) {
    if (problem.scheme != Scheme::kApic) return 0;
    double bytes = 2.0 * kWideHaloRows * (size.ranks - 1) * (rate.node + rate.occupied_node);
    for (int a = 0; a + 1 < problem.dimension(); ++a) bytes *= size.cells[a] + 2;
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
    // Matter is taken to lie together, with a fifth more tiles round it, and to spread at most
    // to four times its first room, or as far as it splits.
    constexpr double kMostSpread = 4;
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
        const double spread = has_grown ? kMostSpread * size.particles : 0;
        return grid + in_tiles(std::max(particles, spread)) +
               measuring_bytes(problem.measures, cells, particles) +
               contact_bytes(problem, size, nodes, particles) +
               (particles + static_cast<double>(spare)) *
                   (2 * particle + rate.particle_scratch + (gpu ? 3 : 2) * kIndex);
    };

    MemoryEstimate memory;
    memory.particles = size.particles;
    memory.device = solver(size.particles, false);
    const bool borrows_sums = in_tiles(size.particles) > padded * rate.readout;
    memory.readout = padded * (borrows_sums ? sizeof(double) : rate.readout);
    const bool splits = problem.scheme == Scheme::kApic && problem.splitting;
    const bool changes_grid = size.changes_grid;
    // A larger grid has room for the old particles and its own, and keeps it until the next change.
    const double most = size.particles * ((splits ? size.growth : 1) + (changes_grid ? 1 : 0));
    const double while_growing = most * sizeof(double);  // an array that moves, or the general sort
    memory.most_device = splits || changes_grid
                             ? (changes_grid ? 2 : 1) * solver(most, true) + while_growing
                             : memory.device;
    memory.growth = changes_grid ? (splits ? "if the grid grows and particles split as far as "
                                             "particles.max_growth lets them"
                                           : "if the grid grows")
                                 : "if particles split as far as particles.max_growth lets them";
    memory.device += overlap_bytes(problem, size, rate);
    memory.most_device += overlap_bytes(problem, size, rate);
    memory.most_particles_on_a_device = binning::kMostParticles;
    memory.checkpoint = size.particles * particle + nodes * (rate.node_saved + kIndex);
    add_output(problem, cells, memory);
    return memory;
}

Size size_of(const Problem& problem, double particles, int ranks) {
    Size size{particles,
              {},
              problem.mixed_precision,
              AmbientFlow(problem).fields(),
              problem.most_growth,
              problem.has(BoundaryRole::kFar) && problem.grid_changes_left > 0,
              ranks};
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

/// Zero if it does not fit even with none.
template <class SizeFits>
double largest_growth(Size size, const SizeFits& fits) {
    if (fits(size)) return size.growth;
    constexpr double kParts = 100;
    double fitting = kParts - 1;
    for (double beyond = std::ceil(kParts * std::min(size.growth, 1e6)); beyond - fitting > 1;) {
        const double middle = std::floor((fitting + beyond) / 2);
        size.growth = middle / kParts;
        (fits(size) ? fitting : beyond) = middle;
    }
    return fitting < kParts ? 0 : fitting / kParts;
}

/// Tries each key that bears on the memory.
class Savings {
public:
    Savings(const Problem& problem, Size asked, exec::DeviceKind device, const Fits& fits)
        : problem_(problem), asked_(std::move(asked)), device_(device), fits_(fits) {}

    [[nodiscard]] std::vector<std::string> all() const {
        std::vector<std::string> ways{fewer_to_a_cell(), fewer_cells(), less_growth(asked_),
                                      mixed_precision(), classic_scheme()};
        std::erase(ways, "");
        return ways;
    }

private:
    static constexpr double kShrink = 0.98;

    [[nodiscard]] bool would_fit(const Problem& problem, Size size) const {
        constexpr double kSafety =
            1.03;  // the count is an estimate, and free memory comes and goes
        size.particles *= kSafety;
        return size.particles / size.ranks <= binning::kMostParticles &&
               size.cells.back() >= size.ranks && fits_(estimate_at(problem, size, device_));
    }

    [[nodiscard]] std::string fewer_to_a_cell() const {
        const bool all_usual = problem_.listed.count == 0 &&
                               std::all_of(problem_.regions.begin(), problem_.regions.end(),
                                           [&](const Region& region) {
                                               return region.pattern.count == problem_.per_cell;
                                           });
        Size size = asked_;
        for (Index count = problem_.per_cell - 1; all_usual && count >= 1;
             count = static_cast<Index>(count * kShrink)) {
            size.particles = asked_.particles * count / problem_.per_cell;
            Problem thinner = problem_;  // the tiles that they fill are as many as before
            thinner.per_cell = count;
            if (would_fit(thinner, size)) return fmt::format("particles.per_cell={}", count);
        }
        return "";
    }

    [[nodiscard]] std::string fewer_cells() const {
        const bool has_plain_cells = problem_.listed.count == 0 && !problem_.is_graded();
        for (double factor = kShrink; has_plain_cells && factor > 1e-9; factor *= kShrink) {
            const Size size = coarser(asked_, factor);
            if (would_fit(problem_, size))
                return fmt::format("grid.cells=[{}]", fmt::join(size.cells, ","));
        }
        return "";
    }

    [[nodiscard]] std::string less_growth(const Size& size) const {
        const double growth =
            largest_growth(size, [&](const Size& tried) { return would_fit(problem_, tried); });
        return growth > 0 && growth < size.growth ? fmt::format("particles.max_growth={}", growth)
                                                  : "";
    }

    [[nodiscard]] std::string mixed_precision() const {
        if (asked_.mixed) return "";
        Size size = asked_;
        size.mixed = true;
        if (would_fit(problem_, size)) return "precision=mixed";
        const std::string growth = less_growth(size);
        return growth.empty() ? "" : "precision=mixed with " + growth;
    }

    /// It names the particles to a cell, since that scheme's default is higher.
    [[nodiscard]] std::string classic_scheme() const {
        if (problem_.scheme != Scheme::kApic || has_solids(problem_.materials) ||
            has_gas_and_condensed_matter(problem_))
            return "";
        Problem classic = problem_;
        classic.scheme = Scheme::kClassic;
        Size size = size_of(classic, asked_.particles, asked_.ranks);
        std::string way =
            fmt::format("scheme=classic with particles.per_cell={}", problem_.per_cell);
        if (would_fit(classic, size)) return way;
        size.mixed = true;
        return would_fit(classic, size) ? way + " with precision=mixed" : "";
    }

    const Problem& problem_;
    Size asked_;
    exec::DeviceKind device_;
    const Fits& fits_;
};

}  // namespace

MemoryEstimate estimate_memory(const Problem& problem, double particles, exec::DeviceKind device,
                               int ranks) {
    return estimate_at(problem, size_of(problem, particles, ranks), device);
}

double affordable_growth(const Problem& problem, double particles, exec::DeviceKind device,
                         int ranks, const Fits& fits) {
    if (problem.scheme != Scheme::kApic || !problem.splitting) return problem.most_growth;
    Size size = size_of(problem, particles, ranks);
    size.changes_grid = false;
    return std::max(1.0, largest_growth(size, [&](const Size& tried) {
                        return fits(estimate_at(problem, tried, device));
                    }));
}

std::string smaller_problems(const Problem& problem, double particles, exec::DeviceKind device,
                             int ranks, const Fits& fits) {
    const std::vector<std::string> ways =
        Savings(problem, size_of(problem, particles, ranks), device, fits).all();
    return ways.empty() ? "fewer cells and fewer particles"
                        : fmt::format("{}", fmt::join(ways, ", or "));
}

}  // namespace ejecta::pic
