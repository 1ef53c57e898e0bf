#include "models/pic/model.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>

#include "binning/binned_particles.hpp"
#include "ejecta/error.hpp"
#include "modelling/distributed_archive.hpp"
#include "models/pic/edits.hpp"
#include "models/pic/input/start_survey.hpp"
#include "models/pic/measure/measures.hpp"
#include "models/pic/output/books.hpp"
#include "models/pic/output/diagnosis.hpp"
#include "models/pic/output/obstacles.hpp"
#include "models/pic/output/probes.hpp"
#include "models/pic/output/snapshot.hpp"
#include "models/pic/particle_fields.hpp"
#include "models/pic/setup/count_particles.hpp"
#include "models/pic/solver/grid_changes.hpp"
#include "models/pic/solver/stepping.hpp"

namespace ejecta::pic {
namespace {

/// Counts the corrections that have changed a scheme's results.
constexpr std::int64_t kFormulas = 2;
constexpr const char* kFormulasRecord = "formulas";

class PicModel final : public Model {
public:
    PicModel(exec::Device& device, parallel::Communicator& communicator, const Problem& problem,
             GrowthLimit growth, const std::string& source)
        : device_(device),
          books_(problem),
          growth_(growth),
          solver_(start_solver(device, communicator, problem, nullptr)),
          warnings_(check_seeding(source, problem, solver_->findings())) {
        Probes::start(*solver_, source);
        attach_measures();
        books_.open(solver_->balance({}).present);
        if (books_.strains_would_be_rounded_away(problem)) {
            warnings_.push_back(
                source +
                ": precision: in mixed precision this scheme cannot hold the strains, under 1e-4, "
                "that so little energy gives; use double, or the scheme apic");
        }
    }

    PicModel(exec::Device& device, parallel::Communicator& communicator, Problem problem,
             GrowthLimit growth, Archive& saved)
        : device_(device), books_(problem), growth_(growth) {
        keep(saved, problem);
        if (problem.scheme == Scheme::kApic && saved.lacks(kFormulasRecord)) {
            warnings_.emplace_back(
                "this run was stored before apic's formulas for shocks, shear and small strains "
                "were corrected; it goes on under the corrected ones, with its own keys. Start "
                "it afresh for a result that has them throughout");
        }
        std::int64_t formulas = 0;
        saved.keep_or(kFormulasRecord, formulas, 0);
        for (int change = 0; change < grid_changes_.count(); ++change)
            problem = on_larger_grid(std::move(problem));
        if (formulas < 2 && problem.has_outflow()) {
            warnings_.emplace_back(
                "this run was stored when far sides were walls, even in a wind or under gravity; "
                "it goes on with sides that let the flow through");
        }
        solver_ = start_solver(device, communicator, problem, &saved);
        attach_measures();
        keep_measures(saved);
    }

    void save(Archive& archive) override {
        Problem scales;
        scales.regions = problem().regions;
        scales.units = problem().units;
        keep(archive, scales);
        solver_->keep(archive);
        keep_measures(archive);
    }

    void advance(double stop_time, std::int64_t most_steps) override {
        if (steps_ == 0) watchdog_.check(*solver_, steps_);
        const bool may_regrid = problem().grid_changes_left > 0;
        const double until =
            std::min(stop_time / problem().units.time(), end_of_steady_piston(problem(), state()));
        Stretch stretch{{until}, steps_, most_steps, may_regrid, growth_.value()};
        watchdog_.set_bounds(problem(), stretch);
        const Advance advance = solver_->advance(stretch);
        steps_ += advance.steps;
        particle_steps_ += advance.particle_steps;
        watchdog_.note(problem(), advance);
        watchdog_.check(*solver_, steps_);
        if (solver_->state().reached_far_side && may_regrid) regrid();
        constexpr int kStepsBetweenWeighings = 16;
        if (steps_ % kStepsBetweenWeighings == 1 && solver_->slabs().is_distributed()) rebalance();
    }

    [[nodiscard]] Progress progress() const override {
        const double unit = problem().units.time();
        return {steps_, state().time * unit, state().step * unit, particle_steps_};
    }

    [[nodiscard]] std::int64_t steps_per_pass() const override {
        constexpr std::int64_t kQueued = 32;
        return solver_ && solver_->queues_steps() ? kQueued : 1;
    }

    NamedValues<double> observe() override {
        std::vector<ConservedTotals> by_material(
            problem().measures.has_material_totals ? problem().materials.size() : 0);
        const Balance balance = solver_->balance(by_material);
        if (!std::isfinite(total_energy(balance.present)))
            Watchdog::report_not_finite(*solver_, steps_);
        NamedValues<double> values = books_.columns(problem(), balance);
        probes_.add_columns(*solver_, values);
        const auto add = [&](const NamedValues<Result>& results) {
            for (const auto& [name, result] : results) values.push_back({name, result.value});
        };
        add(obstacle_results(*solver_, '.'));
        if (measures_) add(measures_->values(solver_->access(), books_.momentum(balance)));
        add_material_columns(problem(), by_material, values);
        return values;
    }

    Results results() override {
        std::vector<ConservedTotals> by_material(problem().materials.size());
        const Balance balance = solver_->balance(by_material);
        Results found =
            measures_ ? measures_->results(solver_->access(), books_.momentum(balance)) : Results{};
        probes_.add_results(*solver_, found.values);
        for (const auto& load : obstacle_results(*solver_, '_')) found.values.push_back(load);
        std::vector<double> masses;
        masses.reserve(by_material.size());
        for (const ConservedTotals& own : by_material)
            masses.push_back(own[kMass].value() * problem().mass_unit());
        measure::add_material_masses(problem(), masses, found);
        return found;
    }

    Snapshot snapshot(bool with_particles) override { return thinned_snapshot(with_particles, 1); }

    Snapshot thinned_snapshot(bool with_particles, std::uint64_t stride) override {
        const std::unique_ptr<Readout> readout = solver_->readout();
        Mesh mesh = read_mesh(*readout, problem(), solver_->slabs());
        add_obstacles(*solver_, mesh);
        return {
            progress(), std::move(mesh),
            with_particles ? read_species(*readout, problem(), stride) : NamedValues<Species>{}};
    }

    Snapshot fetch(const Wanted& wanted) override {
        Snapshot found{progress(), empty_mesh(problem()), {}};
        if (!wanted.fields.empty()) {
            found.mesh = read_mesh(*solver_->readout(), problem(), solver_->slabs(),
                                   [&](const std::string& name) { return wanted.has_field(name); });
        }
        for (std::size_t n = 0; n < problem().materials.size(); ++n) {
            found.species.push_back({problem().materials[n].name, {}});
            if (found.species.back().name != wanted.species) continue;
            found.species.back().value =
                read_columns(*solver_->readout(), problem(), n,
                             [&](const std::string& name) { return wanted.has_column(name); });
        }
        if (found.mesh->records.size() < wanted.fields.size()) add_obstacles(*solver_, *found.mesh);
        return found;
    }

    void export_column(const std::string& species, const std::string& column,
                       const TakeArray& take) override {
        for (std::size_t n = 0; n < problem().materials.size(); ++n) {
            if (problem().materials[n].name == species)
                pic::export_column(*solver_->readout(), problem(), n, column, take);
        }
    }

    void set_particles(const std::string& species, const GivenColumns& given) override {
        edit("set_particles", [&] { pic::set_particles(device_, *solver_, species, given); });
    }

    void reverse_velocities() override {
        edit("reverse_velocities", [&] { pic::reverse_velocities(device_, *solver_); });
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        const SolverState& state = this->state();
        NamedValues<std::int64_t> counts{{"particles_removed", state.removed},
                                         {"particles_added", state.admitted},
                                         {"splits", state.splits},
                                         {"splits_put_off", state.splits_put_off},
                                         {"merges", state.merges},
                                         {"grid_changes", grid_changes_.count()}};
        const bool watches_tables =
            problem().scheme == Scheme::kApic && any_material(problem().materials, is_tabulated);
        for (int event = 0; event < kEventCount; ++event) {
            if (event != kOffTable || watches_tables)
                counts.push_back({kEventNames[event], state.events[event]});
        }
        counts.push_back({"particle_steps_asleep", state.particle_steps_asleep});
        return counts;
    }

    [[nodiscard]] std::vector<std::string> warnings() const override {
        std::vector<std::string> all = warnings_;
        if (const std::string cramped = growth_.warning();
            !cramped.empty() && state().splits_put_off > 0)
            all.push_back(cramped);
        if (books_.is_overdrawn()) {
            all.emplace_back(
                "the internal energy has gone negative. Matter that starts compressed does "
                "work that it was not given; give its region a pressure or a "
                "specific_internal_energy to match");
        }
        return all;
    }
    [[nodiscard]] double step_traffic() const override { return solver_->step_traffic(); }

private:
    [[nodiscard]] const Problem& problem() const {
        return solver_ ? solver_->problem() : last_problem_;
    }
    [[nodiscard]] const SolverState& state() const {
        return solver_ ? solver_->state() : last_state_;
    }

    void edit(const std::string& caller, const std::function<void()>& change) {
        if (solver_->slabs().is_distributed())
            throw InputError(caller + ": it does not work over ranks; run in one process");
        const Balance before = solver_->balance({});
        change();
        books_.note_edit(before, solver_->balance({}));
        watchdog_ = {};  // the step may rightly be far shorter now
        solver_->read_gauges();
    }

    /// To a new solver.
    void attach_measures() {
        if (!measure::Measures::are_wanted(problem())) return;
        if (!measures_)
            measures_.emplace(device_, solver_->slabs().communicator(), problem(),
                              solver_->slabs().rows());
        measures_->attach(*solver_);
    }

    void keep_measures(Archive& archive) {
        probes_.keep(*solver_, archive);
        if (measures_) measures_->keep(archive);
    }

    /// From the memory that they take now, with some to spare.
    [[nodiscard]] double most_particles_on_a_rank() const {
        constexpr double kSpared = 0.7;
        const auto used = static_cast<double>(device_.used_bytes());
        double all_used = 0;
        double least_room = std::numeric_limits<double>::infinity();
        for (const auto& [own, free] : solver_->slabs().communicator().gather(
                 Vec<double, 2>{used, static_cast<double>(device_.free_bytes())})) {
            all_used += own;
            least_room = std::min(least_room, own + free);
        }
        return std::min(kSpared * least_room / all_used * static_cast<double>(state().particles),
                        1.0 * binning::kMostParticles / 2);
    }

    /// If it pays. As a checkpoint and a resume, through the hosts' memory. No device holds two
    /// solvers.
    void rebalance() {
        parallel::Communicator& communicator = solver_->slabs().communicator();
        const std::vector<double> weights = solver_->slabs().weights_for_new_cut(
            solver_->row_particles(), most_particles_on_a_rank());
        if (weights.empty()) return;
        const exec::Range range(device_, "rebalance");
        parallel::DistributedRecords records(
            communicator, [&](parallel::DistributedRecords& empty) {
                DistributedWriter saving(empty, DistributedWriter::Arrays::kCopied);
                solver_->keep(saving);
            });
        last_problem_ = problem();
        last_state_ = state();
        const std::vector<Gauge> gauges = solver_->gauges();
        solver_.reset();
        DistributedReader saved(records);
        solver_ = start_solver(device_, communicator, last_problem_, &saved, weights);
        solver_->set_gauges(gauges);
        attach_measures();
        ++communicator.statistics().rebalances;
    }

    /// The units may depend on time.end, which may have changed, and the regions were weighed on
    /// the first grid.
    void keep(Archive& archive, Problem& scales) {
        archive.keep("steps", steps_);
        archive.keep("particle_steps", particle_steps_);
        grid_changes_.keep(archive);
        books_.keep(archive);
        std::int64_t formulas = kFormulas;
        archive.keep_or(kFormulasRecord, formulas, 0);
        watchdog_.keep(archive);
        growth_.keep(archive);
        archive.keep("units/length", scales.units.length);
        archive.keep("units/velocity", scales.units.velocity);
        archive.keep("units/density", scales.units.density);
        for (std::size_t n = 0; n < scales.regions.size(); ++n) {
            archive.keep(fmt::format("regions/{}/mass", n), scales.regions[n].mass);
        }
    }

    void regrid() {
        GridChanges changes = grid_changes_;
        changes.note(problem(), steps_);
        std::unique_ptr<Solver> larger = solver_->regrid();
        if (const std::string fault = seeding_fault(larger->problem(), larger->findings());
            !fault.empty()) {
            throw RunFailure(
                fmt::format("step {}: the larger grid cannot be filled: {}", steps_, fault));
        }
        larger->set_gauges(solver_->gauges());
        solver_ = std::move(larger);
        solver_->read_gauges();
        attach_measures();
        grid_changes_ = changes;
    }

    exec::Device& device_;
    Books books_;
    GrowthLimit growth_;
    std::optional<measure::Measures> measures_;  ///< which the solver may point to
    Probes probes_;
    std::unique_ptr<Solver> solver_;
    Problem last_problem_;  ///< these two serve the summary, should a rebalance fail halfway
    SolverState last_state_;
    Watchdog watchdog_;
    std::int64_t steps_ = 0;
    std::int64_t particle_steps_ = 0;
    GridChanges grid_changes_;
    std::vector<std::string> warnings_;
};

}  // namespace

std::unique_ptr<Model> start_model(exec::Device& device, parallel::Communicator& communicator,
                                   const Problem& problem, GrowthLimit growth,
                                   const std::string& source) {
    return std::make_unique<PicModel>(device, communicator, problem, growth, source);
}

std::unique_ptr<Model> restore_model(exec::Device& device, parallel::Communicator& communicator,
                                     Problem problem, GrowthLimit growth, Archive& saved) {
    return std::make_unique<PicModel>(device, communicator, std::move(problem), growth, saved);
}

}  // namespace ejecta::pic
