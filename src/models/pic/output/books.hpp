#pragma once

#include "models/pic/measure/ejecta.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {

[[nodiscard]] double total_energy(const ConservedTotals& ledger);

/// Sets the conserved totals against those of the start, for the history.
class Books {
public:
    explicit Books(const Problem& problem);

    void open(const ConservedTotals& start) { initial_ = start; }
    /// What a program has changed between two steps counts as work and impulse.
    void note_edit(const Balance& before, const Balance& after);
    void keep(Archive& archive) {
        archive.keep("books/initial", initial_);
        archive.keep_or("books/edited", edited_, {});
    }

    [[nodiscard]] NamedValues<double> columns(const Problem& problem, const Balance& balance);
    [[nodiscard]] measure::MomentumBooks momentum(const Balance& now) const;

    /// Whether some row has had less internal energy than its materials can.
    [[nodiscard]] bool is_overdrawn() const { return is_overdrawn_; }
    /// The classic schemes find the density from the particles' places, which may be single floats.
    [[nodiscard]] bool strains_would_be_rounded_away(const Problem& problem) const;

private:
    [[nodiscard]] ConservedTotals all_driven(const Balance& balance) const;
    [[nodiscard]] double error_scale(const Problem& problem, const Balance& balance) const;

    double unbacked_energy_;  ///< in J/kg
    ConservedTotals initial_{};
    ConservedTotals edited_{};
    bool is_overdrawn_ = false;
};

void add_material_columns(const Problem& problem, const std::vector<ConservedTotals>& by_material,
                          NamedValues<double>& values);

}  // namespace ejecta::pic
