#include "models/pic/output/books.hpp"

#include <cmath>

#include "models/pic/input/start_survey.hpp"

namespace ejecta::pic {
namespace {

double energy_scale(const ConservedTotals& ledger) {
    return std::abs(ledger[kKinetic].value()) + std::abs(ledger[kInternal].value()) +
           std::abs(ledger[kPotential].value());
}

/// The internal energy above the least that the materials can have.
double heat_of(const ConservedTotals& ledger, const Problem& problem) {
    return ledger[kInternal].value() -
           ledger[kMass].value() * least_energy(problem.materials) / problem.units.energy();
}

/// Turns totals into columns, in SI units.
struct Columns {
    const Problem& problem;
    NamedValues<double>& values;

    void add_mass(const std::string& name, const ConservedTotals& ledger) const {
        values.push_back({name, ledger[kMass].value() * problem.mass_unit()});
    }
    void add_momentum(const std::string& prefix, const ConservedTotals& ledger) const {
        for (int a = 0; a < problem.dimension(); ++a) {
            values.push_back(
                {prefix + problem.axes[a].name,
                 ledger[kMomentum + a].value() * problem.mass_unit() * problem.units.velocity});
        }
    }
    void add_energy(const std::string& name, double energy) const {
        values.push_back({name, energy * (problem.mass_unit() * problem.units.energy())});
    }
    void add_all(const std::string& prefix, const ConservedTotals& ledger) const {
        add_mass(prefix + "mass", ledger);
        add_momentum(prefix + "momentum_", ledger);
        add_energy(prefix + "kinetic_energy", ledger[kKinetic].value());
        add_energy(prefix + "internal_energy", ledger[kInternal].value());
    }
    void add_passage(const std::string& way, const ConservedTotals& ledger) const {
        add_mass("mass_" + way, ledger);
        add_momentum("momentum_" + way + "_", ledger);
        add_energy("energy_" + way, total_energy(ledger));
    }
};

}  // namespace

double total_energy(const ConservedTotals& ledger) {
    return ledger[kKinetic].value() + ledger[kInternal].value() + ledger[kPotential].value();
}

Books::Books(const Problem& problem) : unbacked_energy_(mean_unbacked_energy(problem)) {}

void Books::note_edit(const Balance& before, const Balance& after) {
    for (std::size_t term = kKinetic; term < edited_.size(); ++term) {
        edited_[term].add(after.present[term].value() - before.present[term].value());
        edited_[term].add(after.departed[term].value() - before.departed[term].value());
    }
}

ConservedTotals Books::all_driven(const Balance& balance) const {
    ConservedTotals all = balance.driven;
    for (std::size_t term = 0; term < all.size(); ++term) all[term].add(edited_[term]);
    return all;
}

/// What has passed through counts too, since its round-off stays in the ledger. So does the strain
/// of the start: as it relaxes, energies of both signs add up to nothing.
double Books::error_scale(const Problem& problem, const Balance& balance) const {
    const double strain = initial_[kMass].value() *
                          (unbacked_energy_ - least_energy(problem.materials)) /
                          problem.units.energy();
    return std::max({energy_scale(initial_) + energy_scale(balance.entered),
                     energy_scale(balance.present) + energy_scale(balance.departed), strain,
                     energy_scale(edited_)});
}

NamedValues<double> Books::columns(const Problem& problem, const Balance& balance) {
    const auto& [present, departed, entered, by_sides] = balance;
    const ConservedTotals driven = all_driven(balance);
    const double scale = error_scale(problem, balance);
    const double change = total_energy(present) - total_energy(initial_) + total_energy(departed) -
                          total_energy(entered) - total_energy(driven);
    // Cold solids, and solids in tension, rightly have less.
    constexpr double kMostOverdraft = 0.01;
    is_overdrawn_ |=
        !has_solids(problem.materials) && heat_of(present, problem) < -kMostOverdraft * scale;

    NamedValues<double> values{{"particles", present[kCount].value()}};
    const Columns columns{problem, values};
    columns.add_all("", present);
    columns.add_energy("potential_energy", present[kPotential].value());
    columns.add_energy("total_energy", total_energy(present));
    values.push_back({"energy_error", scale == 0 ? 0 : change / scale});
    columns.add_passage("out", departed);
    columns.add_passage("in", entered);
    columns.add_momentum("impulse_", driven);
    const double released = problem.detonations.empty() ? 0 : by_sides[kInternal].value();
    columns.add_energy("work", total_energy(driven) - released);
    if (!problem.detonations.empty()) columns.add_energy("energy_released", released);
    return values;
}

measure::MomentumBooks Books::momentum(const Balance& now) const {
    measure::MomentumBooks books{};
    for (std::size_t a = 0; a < books.now.size(); ++a) {
        const std::size_t term = kMomentum + a;
        books.first[a] = initial_[term].value();
        books.now[a] = now.present[term].value() + now.departed[term].value() -
                       now.entered[term].value() - all_driven(now)[term].value();
    }
    return books;
}

bool Books::strains_would_be_rounded_away(const Problem& problem) const {
    constexpr double kLeastStrain = 1e-4;
    return problem.mixed_precision && problem.scheme != Scheme::kApic && !problem.piston &&
           2 * (initial_[kKinetic].value() + heat_of(initial_, problem)) <
               square(kLeastStrain) * slowest_solid_sound_squared(problem) *
                   initial_[kMass].value();
}

void add_material_columns(const Problem& problem, const std::vector<ConservedTotals>& by_material,
                          NamedValues<double>& values) {
    for (std::size_t n = 0; n < by_material.size(); ++n)
        Columns{problem, values}.add_all(problem.materials[n].name + ".", by_material[n]);
}

}  // namespace ejecta::pic
