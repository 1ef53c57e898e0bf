#include "models/pic/pic_model.hpp"

#include <fmt/core.h>

#include <cmath>

#include "ejecta/error.hpp"
#include "models/pic/keys.hpp"
#include "models/pic/pic_snapshot.hpp"
#include "models/pic/read_problem.hpp"

namespace ejecta::pic {
namespace {

double total_energy(const Totals& totals) {
    return totals[kKinetic] + totals[kInternal] + totals[kPotential];
}

double energy_scale(const Totals& totals) {
    return totals[kKinetic] + std::abs(totals[kInternal]) + std::abs(totals[kPotential]);
}

class PicModel final : public Model {
public:
    PicModel(exec::Device& device, Problem problem, std::string source)
        : problem_(std::move(problem)),
          source_(std::move(source)),
          solver_(start_solver(device, problem_)) {
        report_findings();
        initial_ = solver_->balance().present;
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        particle_steps_ += solver_->state().particles;
        solver_->step(stop_time / problem_.units.time());
        ++steps_;
        if (!std::isfinite(solver_->state().signal_speed)) {
            throw Error(fmt::format("step {}: the flow is no longer finite", steps_));
        }
    }

    [[nodiscard]] Progress progress() const override {
        const SolverState state = solver_->state();
        const double unit = problem_.units.time();
        return {steps_, state.time * unit, state.step * unit, particle_steps_};
    }

    NamedValues<double> observe() override {
        const auto [present, departed] = solver_->balance();
        const double mass = problem_.mass_unit();
        const double energy = mass * problem_.units.energy();
        const double scale = std::max(energy_scale(initial_), energy_scale(present));
        const double change =
            total_energy(present) + total_energy(departed) - total_energy(initial_);

        NamedValues<double> values{{"particles", present[kCount]}, {"mass", present[kMass] * mass}};
        const auto add_momentum = [&](const char* prefix, const Totals& totals) {
            for (int a = 0; a < problem_.dimension(); ++a) {
                values.push_back({prefix + problem_.axes[a].name,
                                  totals[kMomentum + a] * mass * problem_.units.velocity});
            }
        };
        add_momentum("momentum_", present);
        values.insert(values.end(), {{"kinetic_energy", present[kKinetic] * energy},
                                     {"internal_energy", present[kInternal] * energy},
                                     {"potential_energy", present[kPotential] * energy},
                                     {"total_energy", total_energy(present) * energy},
                                     {"energy_error", scale == 0 ? 0 : change / scale},
                                     {"mass_out", departed[kMass] * mass}});
        add_momentum("momentum_out_", departed);
        values.push_back({"energy_out", total_energy(departed) * energy});
        return values;
    }

    Snapshot snapshot(bool with_particles) override {
        const std::unique_ptr<Readout> readout = solver_->readout();
        return {progress(), read_mesh(*readout, problem_),
                with_particles ? read_species(*readout, problem_) : NamedValues<Species>{}};
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        const SolverState state = solver_->state();
        NamedValues<std::int64_t> counts{{"particles_removed", state.removed}};
        for (int event = 0; event < kEventCount; ++event) {
            counts.push_back({kEventNames[event], state.events[event]});
        }
        return counts;
    }

    [[nodiscard]] std::vector<std::string> warnings() const override { return warnings_; }

private:
    void report_findings() {
        const std::vector<RegionFindings> findings = solver_->findings();
        for (std::size_t n = 0; n < findings.size(); ++n) {
            const RegionFindings& found = findings[n];
            const std::string region = fmt::format("{}: regions.{}", source_, n);
            const auto refuse = [&](int flag, const char* complaint) {
                if (flag != 0) throw InputError(region + complaint);
            };
            refuse(found.bad_density,
                   ".density: is not finite and positive everywhere in the region; change the "
                   "expression, or leave vacuum with `where`");
            refuse(found.bad_velocity,
                   ".velocity: is not finite everywhere in the region; change the expression");
            refuse(found.bad_heat,
                   problem_.regions[n].heat_kind == Region::Heat::kPressure
                       ? ".pressure: somewhere in the region it is not finite, or is less than the "
                         "material has when cold at that density; raise it, or lower the density"
                       : ".specific_internal_energy: is negative or not finite somewhere in the "
                         "region; change the expression");
            if (found.has_particles == 0) {
                warnings_.push_back(region +
                                    " holds no particle: it is outside the grid, too small, or "
                                    "covered by later regions");
            }
        }
    }

    Problem problem_;
    std::string source_;
    std::unique_ptr<Solver> solver_;
    Totals initial_{};
    std::int64_t steps_ = 0;
    std::int64_t particle_steps_ = 0;
    std::vector<std::string> warnings_;
};

}  // namespace

ModelKind model_kind() {
    return {"pic", "Particle-in-cell hydrodynamics.", keys(), [](const config::Node& root) {
                return
                    [problem = read_problem(root), source = root.source()](exec::Device& device) {
                        return std::make_unique<PicModel>(device, problem, source);
                    };
            }};
}

}  // namespace ejecta::pic
