#pragma once

#include "models/pic/measure/crater.hpp"
#include "models/pic/measure/ejecta.hpp"
#include "models/pic/measure/shock.hpp"

namespace ejecta::pic::measure {

/// Those that a problem asks for. They outlive a solver, and change none of its results. All ranks
/// must call them together.
class Measures final : public StepObserver {
public:
    [[nodiscard]] static bool are_wanted(const Problem& problem);

    Measures(exec::Device& device, parallel::Communicator& ranks, const Problem& problem,
             Span rows);

    /// For each new solver.
    void attach(Solver& solver);
    void keep(Archive& archive);

    /// Those that are in the history.
    [[nodiscard]] NamedValues<Result> values(const ParticleAccess& particles,
                                             const MomentumBooks& books,
                                             Listing* profile = nullptr);
    [[nodiscard]] Results results(const ParticleAccess& particles, const MomentumBooks& books);

    void after_move(const ParticleAccess& particles, const exec::Live& slots, Clock clock,
                    Index* is_behind) override;
    void catch_up(const ParticleAccess& particles, Span slots, Clock clock) override;
    void before_removal(const ParticleAccess& particles, const Index* list,
                        const exec::Live& places) override;

private:
    Workspace workspace_;
    std::optional<CraterFinder> crater_;
    std::optional<EjectaCatcher> ejecta_;
    std::optional<ShockTally> shock_;
};

/// Adds `<material>_mass` for each, from masses in kilograms.
void add_material_masses(const Problem& problem, const std::vector<double>& masses,
                         Results& results);

}  // namespace ejecta::pic::measure
