#include "models/chain/memory_estimate.hpp"

#include "models/chain/measures/measure.hpp"

namespace ejecta::chain {
namespace {

/// The partial sums along one chain.
double pieces_of_sum(double sites) { return std::ceil(sites / 64) + std::ceil(sites / (64 * 64)); }

void add_measures(const Problem& problem, double members, double sites, MemoryEstimate& memory) {
    const Shape& shape = problem.shape;
    const double share = sites / shape.sites();
    const double pieces = pieces_of_sum(sites);
    const auto add = [&](double kept, double scratch) {
        memory.checkpoint += kept;
        memory.device += kept + scratch;
    };
    const auto transforms = [&](std::int64_t length, double rows) {
        return share * static_cast<double>(length) * (2 * rows + 1) * sizeof(Complex);
    };
    if (problem.mode_averaging || problem.space_time || problem.toda_integrals > 0)
        add(0, members * sites * sizeof(SiteValues));
    if (problem.mode_averaging) {
        const double modes = share * count_modes(problem);
        const double bases = problem.masses.differ_by_member() ? members : 1;
        add(members * modes * sizeof(double),
            problem.masses.all_alike()
                ? transforms(wave_period(shape), members) + modes * sizeof(Wave)
                : bases * modes * (sites + 1) * sizeof(double));
    }
    if (problem.space_time) {
        const std::int64_t length = correlation_length(shape);
        const double rows =
            (problem.space_time->lags + 1.0) * (members + min(members, kMostGroups));
        add(rows * kConserved * (share * static_cast<double>(length) / 2 + 1) * sizeof(Complex),
            transforms(length, members * kConserved));
    }
    if (problem.green_kubo) add(2 * members * (problem.green_kubo->lags + 1) * sizeof(double), 0);
    if (problem.toda_integrals > 0) add(0, members * pieces * sizeof(TodaTerms::Terms));
    if (problem.tangents > 1) {
        add(0, members * pieces * (Tangents::pair(problem.tangents, 0) + 3 * problem.tangents) *
                   sizeof(double));
    }
}

}  // namespace

double state_bytes(const Problem& problem) {
    if (!problem.bond) return 6 * sizeof(double);
    return (problem.on_site ? 3 : 2) * (1 + problem.tangents) * (problem.mixed_precision ? 4 : 8) +
           (problem.thermostat.rate > 0 ? 8 : 0);
}

double mass_bytes(const Problem& problem) {
    return !problem.bond || problem.masses.all_alike() ? 0 : problem.mixed_precision ? 4 : 8;
}

MemoryEstimate estimate_memory(const Problem& problem, double members, double sites) {
    const double averages = problem.averaging ? sizeof(Averaged) : 0;
    const double turns = problem.counts_turns() ? sizeof(Index) : 0;
    const double saved = state_bytes(problem) + mass_bytes(problem) + averages + turns;
    const double ledgers = 2 * sizeof(BoundaryLedger);
    const double pieces = pieces_of_sum(sites);
    MemoryEstimate memory;
    memory.particles = members * sites;
    memory.checkpoint = memory.particles * saved + members * (ledgers + 5 * sizeof(double));
    memory.device =
        memory.particles * (saved + (problem.bond ? state_bytes(problem) : 0)) +
        members * (2 * ledgers +
                   pieces * (sizeof(Reading) + (problem.correlations > 0 ? sizeof(double) : 0)));
    add_measures(problem, members, sites, memory);
    memory.most_device = memory.device;
    // A chain, and three arrays of a transform that is twice as long.
    if (problem.has_spectrum)
        memory.host_work = sites * (sizeof(SiteValues) + 3 * 2 * sizeof(Complex));
    if (problem.initial.fixes_totals()) memory.host_work += sites * sizeof(SiteStart);
    memory.readout = std::min(memory.particles, 1.0 * kReadoutSites) * sizeof(Reading);
    const double profiles = (problem.averaging ? 10 : 5) + (problem.has_spectrum ? 2 : 0) +
                            (problem.mode_averaging ? 1 : 0);
    memory.mesh =
        std::ceil(sites / problem.bin) * profiles * (members > 1 ? 2 : 1) * sizeof(double);
    memory.species = memory.particles * (6 * sizeof(double) + 3 * sizeof(float));
    memory.history_row =
        (members > 1 ? 40.0 : 20.0) * (16 + problem.mode_columns + problem.correlations +
                                       problem.tangents + problem.toda_integrals) +
        20 * members * static_cast<double>(problem.member_columns.size());
    return memory;
}

}  // namespace ejecta::chain
