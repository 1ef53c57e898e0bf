#pragma once

#include "ejecta/state.hpp"
#include "models/chain/measures/measure.hpp"

namespace ejecta::chain {

/// What is remembered of each member, beside its state.
struct Memory {
    std::vector<double> first_displacements;  ///< of site 0, at the start
    std::vector<double> initial_energies;
    std::vector<double> initial_scales;
    std::vector<double> initial_log_tangents;
    std::vector<std::int64_t> tangent_doublings;  ///< that have been taken out of it
    std::vector<double> edited_energies;          ///< what a program has given it between steps

    void begin(const Problem& problem, const std::vector<Reading>& totals);
    void keep(Archive& archive);
};

inline constexpr const char* kSites = "sites";  ///< the species

[[nodiscard]] Axis site_axis(const Problem& problem);

/// Makes a row of the history, the results, or a snapshot.
struct ChainOutput {
    const Problem& problem;
    Dynamics& dynamics;
    const Modes* modes;  ///< needed if the history has modes
    const Memory& memory;
    const std::vector<std::unique_ptr<Measure>>& measures;
    Progress progress;

    [[nodiscard]] NamedValues<double> observe() const;
    [[nodiscard]] EnsembleRow row() const;
    [[nodiscard]] Results results() const;
    [[nodiscard]] Snapshot snapshot(bool with_particles) const;
    [[nodiscard]] Species sites() const;

    /// Hands `use` each member, and the energies of its modes.
    void each_spectrum(const std::function<void(Index, const std::vector<double>&)>& use) const;
};

}  // namespace ejecta::chain
