#include <fmt/core.h>

#include <numbers>
#include <numeric>

#include "config/schema.hpp"
#include "ejecta/error.hpp"
#include "models/chain/output.hpp"

namespace ejecta::chain {
namespace {

double energy_scale(const Problem& problem, const Reading& total) {
    // A bond's whole energy and length are rounded, however little of them a small wave changes.
    constexpr double kLeastShare = 1e-5;
    const bool is_by_length = problem.bond && problem.bond->rest_length() == 0;
    const double rounded =
        std::abs(total[kPotential]) + (is_by_length ? std::abs(total[kVirial]) : 0);
    const double at_rest =
        problem.shape.bonds * problem.least_energy +
        (problem.on_site ? problem.shape.moving() * problem.on_site->energy(0) : 0);
    return std::max(total[kThermal] / 2 + std::abs(total[kPotential] - at_rest),
                    kLeastShare * rounded);
}

double spectral_entropy(const std::vector<double>& energies) {
    const double total = std::accumulate(energies.begin(), energies.end(), 0.0);
    double entropy = 0;
    for (const double energy : energies) {
        if (energy / total > 0) entropy -= energy / total * std::log(energy / total);
    }
    return entropy;
}

/// Fills `sites` for each member in turn, from r and v alone: a sixth of what whole readings move.
void for_plain_members(const Problem& problem, const Dynamics& dynamics,
                       std::vector<SiteValues>& sites, const std::function<void(Index)>& use) {
    constexpr Index kSitesAtOnce = 1 << 18;
    const Shape& shape = problem.shape;
    const Index at_once = groups_of(shape.sites(), kSitesAtOnce);
    const double mass = problem.mass(0, shape.moving_site(0));
    const double offset = problem.origin_of_r() - problem.mean_r();
    for (Index first = 0; first < shape.members; first += at_once) {
        const Index count = std::min(at_once, shape.members - first) * shape.sites();
        const std::vector<double> r = dynamics.stored(StatePart::kR, first * shape.sites(), count);
        const std::vector<double> v = dynamics.stored(StatePart::kV, first * shape.sites(), count);
        for (Index item = 0; item < count; ++item) {
            const Index site = item % shape.sites();
            sites[site] = {shape.moves(site) ? mass : 0, v[item],
                           site < shape.bonds ? r[item] + offset : 0, 0, 0};
            if (site == shape.end_site(1)) use(first + item / shape.sites());
        }
    }
}

void add_modes(const ChainOutput& output, EnsembleRow& row) {
    const Index columns = output.problem.mode_columns;
    std::vector<double> lowest;
    std::vector<double> entropies;
    output.each_spectrum([&](Index /*member*/, const std::vector<double>& energies) {
        lowest.insert(lowest.end(), energies.begin(), energies.begin() + columns);
        entropies.push_back(spectral_entropy(energies));
    });
    for (Index n = 0; n < columns; ++n)
        row.add(fmt::format("mode_energy_{}", n + 1),
                [&](Index m) { return lowest[m * columns + n]; });
    row.add("spectral_entropy", [&](Index m) { return entropies[m]; });
    row.add("effective_modes", [&](Index m) { return std::exp(entropies[m]); });
}

void add_state(const Problem& problem, const std::string& prefix,
               const std::vector<Reading>& totals, EnsembleRow& row) {
    const Shape& shape = problem.shape;
    const auto length = [&](Index m) {
        return shape.bonds * problem.spacing + totals[m][kStretch];
    };
    const Index inner_bonds = std::max(shape.inner_bonds(), 1);
    row.add(prefix + "length", length);
    row.add(prefix + "temperature", [&](Index m) { return totals[m][kThermal] / shape.moving(); });
    row.add(prefix + "pressure", [&](Index m) { return totals[m][kPressure] / shape.bonds; });
    row.add(prefix + "virial_pressure", [&](Index m) {
        return ratio_or_zero(totals[m][kThermal] + totals[m][kVirial], length(m));
    });
    row.add(prefix + "heat_flux", [&](Index m) { return totals[m][kFlux] / inner_bonds; });
}

void add_correlations(const ChainOutput& output, EnsembleRow& row) {
    const Shape& shape = output.problem.shape;
    const auto squares = output.dynamics.velocity_products(0);
    for (Index lag = 1; lag <= output.problem.correlations; ++lag) {
        const auto products = output.dynamics.velocity_products(lag);
        const double pairs = shape.moving() - (shape.periodic() ? 0 : lag);
        row.add(fmt::format("velocity_correlation_{}", lag), [&](Index m) {
            return ratio_or_zero(products[m][0] / pairs, squares[m][0] / shape.moving());
        });
    }
}

double log_tangent(const Reading& total) { return std::log(total[kTangent]) / 2; }

}  // namespace

void Memory::begin(const Problem& problem, const std::vector<Reading>& totals) {
    for (const Reading& total : totals) {
        initial_energies.push_back(energy_of(total));
        initial_scales.push_back(energy_scale(problem, total));
        if (problem.tangents == 1) initial_log_tangents.push_back(log_tangent(total));
    }
    tangent_doublings.resize(initial_log_tangents.size());
    edited_energies.resize(totals.size());
}

void Memory::keep(Archive& archive) {
    archive.keep("start/displacements", first_displacements);
    archive.keep("start/energies", initial_energies);
    archive.keep("start/energy_scales", initial_scales);
    archive.keep("start/log_tangents", initial_log_tangents);
    archive.keep("tangent_doublings", tangent_doublings);
    if (!archive.lacks("books/edited")) archive.keep("books/edited", edited_energies);
    edited_energies.resize(initial_energies.size());
}

void ChainOutput::each_spectrum(
    const std::function<void(Index, const std::vector<double>&)>& use) const {
    std::vector<SiteValues> sites(problem.shape.sites());
    if (problem.masses.all_alike() && !problem.on_site && !problem.counts_turns()) {
        for_plain_members(problem, dynamics, sites,
                          [&](Index member) { use(member, modes->energies(member, sites)); });
        return;
    }
    dynamics.read_all(Readout::kNow, [&](Index member, Index site, const Reading& reading) {
        sites[site] = values_of(reading);
        if (site == problem.shape.end_site(1)) use(member, modes->energies(member, sites));
    });
}

NamedValues<double> ChainOutput::observe() const {
    const EnsembleRow all = row();
    NamedValues<double> values = all.values();
    std::vector<std::string> known;
    for (const auto& column : all.by_member()) known.push_back(column.name);
    for (const std::string& name : problem.member_columns) {
        if (std::ranges::count(known, name) == 0) {
            throw InputError(fmt::format("{}: output.members: the members have no \"{}\"; {}",
                                         problem.source, name, config::suggest(name, known)));
        }
        const std::vector<double>& own = all.by_member().get(name);
        for (std::size_t m = 0; m < own.size(); ++m)
            values.push_back({fmt::format("member_{}.{}", m, name), own[m]});
    }
    return values;
}

EnsembleRow ChainOutput::row() const {
    const std::vector<Reading> totals = dynamics.totals(Readout::kNow);
    const std::vector<BoundaryLedger> ledgers = dynamics.ledgers();
    const auto work = [&](Index m) {
        const BoundaryLedger& low = ledgers[2 * m];
        const BoundaryLedger& high = ledgers[2 * m + 1];
        return low.work + high.work + problem.ends[0].pressure * low.moved -
               problem.ends[1].pressure * high.moved + memory.edited_energies[m];
    };
    const auto error_of = [&](Index m) {
        double change = energy_of(totals[m]) - memory.initial_energies[m];
        double scale = std::max(memory.initial_scales[m], energy_scale(problem, totals[m]));
        for (const double given :
             {work(m), ledgers[2 * m].heat, ledgers[2 * m + 1].heat, totals[m][kHeat]}) {
            change -= given;
            scale = std::max(scale, std::abs(given));
        }
        return scale == 0 ? 0 : change / scale;
    };

    EnsembleRow row(problem.shape.members);
    row.add_plain("particles", problem.shape.all_sites());
    row.add("mass", [&](Index m) { return totals[m][kMass]; });
    row.add("momentum_x", [&](Index m) { return totals[m][kMomentum]; });
    row.add("kinetic_energy", [&](Index m) { return totals[m][kThermal] / 2; });
    row.add_plain("internal_energy", 0);
    row.add("potential_energy", [&](Index m) { return totals[m][kPotential]; });
    row.add("total_energy", [&](Index m) { return energy_of(totals[m]); });
    double worst = 0;
    for (const double error : row.add_own("energy_error", error_of)) {
        if (!(std::abs(error) <= std::abs(worst)) && !std::isnan(worst)) worst = error;
    }
    row.add_plain("energy_error", worst);
    if (problem.mode_columns > 0) add_modes(*this, row);
    add_state(problem, "", totals, row);
    row.add("work", work);
    row.add("heat_low", [&](Index m) { return ledgers[2 * m].heat; });
    row.add("heat_high", [&](Index m) { return ledgers[2 * m + 1].heat; });
    row.add("heat_thermostat", [&](Index m) { return totals[m][kHeat]; });
    if (problem.averaging) add_state(problem, "mean_", dynamics.totals(Readout::kAveraged), row);
    if (problem.correlations > 0) add_correlations(*this, row);
    if (problem.tangents == 1) {
        row.add("lyapunov_exponent", [&](Index m) {
            const double removed =
                std::numbers::ln2 * static_cast<double>(memory.tangent_doublings[m]);
            return ratio_or_zero(log_tangent(totals[m]) + removed - memory.initial_log_tangents[m],
                                 progress.time);
        });
    }
    for (const auto& measure : measures) measure->add_columns(progress, row);
    return row;
}

}  // namespace ejecta::chain
