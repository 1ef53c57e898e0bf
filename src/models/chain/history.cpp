#include <fmt/core.h>

#include <numbers>
#include <numeric>

#include "modelling/support/ensemble_row.hpp"
#include "models/chain/output.hpp"

namespace ejecta::chain {
namespace {

double energy_of(const Reading& total) { return total[kThermal] / 2 + total[kPotential]; }

double energy_scale(const Problem& problem, const Reading& total) {
    // A bond's whole energy and length are rounded, however little of them a small wave changes.
    constexpr double kLeastShare = 1e-5;
    const bool is_by_length = problem.bond && problem.bond->rest_length() == 0;
    const double rounded =
        std::abs(total[kPotential]) + (is_by_length ? std::abs(total[kVirial]) : 0);
    return std::max(total[kThermal] / 2 +
                        std::abs(total[kPotential] - problem.shape.bonds * problem.least_energy),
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

void add_modes(const ChainOutput& output, EnsembleRow& row) {
    std::vector<Statistic> lowest(output.problem.mode_columns);
    Statistic entropy;
    Statistic effective;
    output.each_spectrum([&](Index /*member*/, const std::vector<double>& energies) {
        for (std::size_t n = 0; n < lowest.size(); ++n) lowest[n].add(energies[n]);
        const double own = spectral_entropy(energies);
        entropy.add(own);
        effective.add(std::exp(own));
    });
    for (std::size_t n = 0; n < lowest.size(); ++n)
        row.add(fmt::format("mode_energy_{}", n + 1), lowest[n]);
    row.add("spectral_entropy", entropy);
    row.add("effective_modes", effective);
}

void add_state(const Problem& problem, const std::string& prefix,
               const std::vector<Reading>& totals, EnsembleRow& row) {
    const Shape& shape = problem.shape;
    const auto length = [&](Index m) {
        return shape.bonds * problem.spacing + totals[m][kStretch];
    };
    const Index inner_bonds = std::max(shape.periodic() ? shape.bonds : shape.moving() - 1, 1);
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
        if (problem.lyapunov) initial_log_tangents.push_back(log_tangent(total));
    }
    tangent_doublings.resize(initial_log_tangents.size());
}

void Memory::keep(Archive& archive) {
    archive.keep("start/displacements", first_displacements);
    archive.keep("start/energies", initial_energies);
    archive.keep("start/energy_scales", initial_scales);
    archive.keep("start/log_tangents", initial_log_tangents);
    archive.keep("tangent_doublings", tangent_doublings);
}

void ChainOutput::each_spectrum(
    const std::function<void(Index, const std::vector<double>&)>& use) const {
    const Shape& shape = problem.shape;
    const bool held = shape.periodic() || (is_pinned(shape.ends[0]) && is_pinned(shape.ends[1]));
    constexpr Index kSitesAtOnce = 1 << 18;
    const Index at_once = groups_of(shape.sites(), kSitesAtOnce);
    std::vector<double> x(shape.sites());
    Phase some;
    for (Index member = 0; member < shape.members; ++member) {
        if (member % at_once == 0)
            some = dynamics.phase(member * shape.sites(),
                                  std::min(at_once, shape.members - member) * shape.sites());
        const Index first = member % at_once * shape.sites();
        double stretch = 0;
        for (Index site = 0; site < shape.sites(); ++site) {
            x[site] = stretch;
            if (site < shape.bonds) stretch += some.r[first + site] - problem.mean_r();
        }
        // Displacements count from the even chain between the ends, or from the one that is pinned.
        for (Index site = 0; site < shape.sites(); ++site)
            x[site] -= held ? stretch * site / shape.bonds : is_pinned(shape.ends[1]) ? stretch : 0;
        use(member, modes->energies(member, x, {&some.v[first], x.size()}));
    }
}

NamedValues<double> ChainOutput::observe() const {
    const std::vector<Reading> totals = dynamics.totals(Readout::kNow);
    const std::vector<BoundaryLedger> ledgers = dynamics.ledgers();
    const auto work = [&](Index m) {
        const BoundaryLedger& low = ledgers[2 * m];
        const BoundaryLedger& high = ledgers[2 * m + 1];
        return low.work + high.work + problem.ends[0].pressure * low.moved -
               problem.ends[1].pressure * high.moved;
    };
    double worst = 0;
    for (Index m = 0; m < problem.shape.members; ++m) {
        double change = energy_of(totals[m]) - memory.initial_energies[m];
        double scale = std::max(memory.initial_scales[m], energy_scale(problem, totals[m]));
        for (const double given :
             {work(m), ledgers[2 * m].heat, ledgers[2 * m + 1].heat, totals[m][kHeat]}) {
            change -= given;
            scale = std::max(scale, std::abs(given));
        }
        const double error = scale == 0 ? 0 : change / scale;
        if (!(std::abs(error) <= std::abs(worst)) && !std::isnan(worst)) worst = error;
    }

    EnsembleRow row(problem.shape.members);
    row.add_plain("particles", problem.shape.all_sites());
    row.add("mass", [&](Index m) { return totals[m][kMass]; });
    row.add("momentum_x", [&](Index m) { return totals[m][kMomentum]; });
    row.add("kinetic_energy", [&](Index m) { return totals[m][kThermal] / 2; });
    row.add_plain("internal_energy", 0);
    row.add("potential_energy", [&](Index m) { return totals[m][kPotential]; });
    row.add("total_energy", [&](Index m) { return energy_of(totals[m]); });
    row.add_plain("energy_error", worst);
    if (problem.mode_columns > 0) add_modes(*this, row);
    add_state(problem, "", totals, row);
    row.add("work", work);
    row.add("heat_low", [&](Index m) { return ledgers[2 * m].heat; });
    row.add("heat_high", [&](Index m) { return ledgers[2 * m + 1].heat; });
    row.add("heat_thermostat", [&](Index m) { return totals[m][kHeat]; });
    if (problem.averaging) add_state(problem, "mean_", dynamics.totals(Readout::kAveraged), row);
    if (problem.correlations > 0) add_correlations(*this, row);
    if (problem.lyapunov) {
        row.add("lyapunov_exponent", [&](Index m) {
            const double removed =
                std::numbers::ln2 * static_cast<double>(memory.tangent_doublings[m]);
            return ratio_or_zero(log_tangent(totals[m]) + removed - memory.initial_log_tangents[m],
                                 progress.time);
        });
    }
    return row.values();
}

}  // namespace ejecta::chain
