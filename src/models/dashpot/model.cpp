#include "modelling/model.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "exec/on_device.hpp"
#include "modelling/support/drive.hpp"
#include "modelling/support/simple_plan.hpp"
#include "modelling/support/size_limits.hpp"
#include "models/dashpot/snapshot.hpp"
#include "models/dashpot/solver.hpp"

namespace ejecta::dashpot {
namespace {

double energy_scale(const Vec<double, kTotals>& totals) {
    return totals[kKinetic] + std::abs(totals[kInternal]);
}

class DashpotModel final : public Model {
public:
    DashpotModel(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)), solver_(on_device(device, [&]<exec::DeviceKind Kind>() {
              return make_solver<Kind>(device, problem_);
          })) {
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        solver_->place(first_cells(problem_));
        initial_ = solver_->totals();
    }

    void save(Archive& archive) override {
        archive.keep("steps", steps_);
        archive.keep("books/initial", initial_);
        solver_->keep(archive);
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        const Status& status = solver_->status();
        if (const double rate = status.tally.peak(); problem_.rule.fixed_dt * rate > 1) {
            fail(
                fmt::format("a signal would cross more than a cell in one step. Lower time.step to "
                            "{:.2g}, or give time.courant instead",
                            0.4 / rate));
        }
        solver_->step(end_of_steady_drive(stop_time));
        ++steps_;
        if (problem_.geometry.dimension > 1 && status.lowest_x < 0)
            fail(
                "the inner surface has reached the centre. Fill the cavity with a layer of thin "
                "gas");
        if (!std::isfinite(status.tally.peak() + status.half_way.peak())) report_spoiled_cell();
        constexpr double kCollapsed = 1e-11;
        if (!(status.allowed_dt > kCollapsed * status.time))
            fail(fmt::format(
                "the step has collapsed to {:.3g} s. Use wider cells where matter is crushed",
                status.allowed_dt));
    }

    [[nodiscard]] Progress progress() const override {
        return {steps_, solver_->status().time, solver_->status().dt, steps_ * problem_.cells};
    }

    NamedValues<double> observe() override {
        const Vec<double, kTotals> now = solver_->totals();
        const Status& status = solver_->status();
        const double total = now[kKinetic] + now[kInternal];
        const double change =
            total - (initial_[kKinetic] + initial_[kInternal]) - status.work.value();
        const double angle = problem_.angle();
        const std::string axis = problem_.axis();
        const double scale = std::max({energy_scale(initial_), energy_scale(now),
                                       -now[kMass] * least_energy(problem_.materials)});
        return {{"particles", 1.0 * problem_.cells},
                {"mass", angle * now[kMass]},
                {"momentum_" + axis, angle * now[kMomentum]},
                {"kinetic_energy", angle * now[kKinetic]},
                {"internal_energy", angle * now[kInternal]},
                {"potential_energy", 0},
                {"total_energy", angle * total},
                {"energy_error", ratio_or_zero(change, scale)},
                {"impulse_" + axis, angle * status.impulse.value()},
                {"work", angle * status.work.value()},
                {"shock_position", shock_position()}};
    }

    Snapshot snapshot(bool with_particles) override {
        const Cells cells = solver_->cells(0, problem_.cells);
        return {progress(), even_mesh(problem_, cells),
                with_particles ? cells_by_material(problem_, cells) : NamedValues<Species>{}};
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        return {
            {"negative_energies", static_cast<std::int64_t>(solver_->status().tally.events[0])}};
    }

    /// Each of two stages reads seven arrays and the materials, and writes six.
    [[nodiscard]] double step_traffic() const override {
        return 2.0 * problem_.cells * (13 * sizeof(double) + 1);
    }

private:
    /// The stop, or an earlier time if what drives the ends would turn within the next step.
    [[nodiscard]] double end_of_steady_drive(double stop_time) const {
        if (!problem_.rule.begins_gently || problem_.rule.fixed_dt > 0) return stop_time;
        const Status& status = solver_->status();
        const double reach =
            status.time +
            problem_.rule.longest(status.allowed_dt, status.tally.peak(), stop_time - status.time);
        double until = std::min(stop_time, reach);
        for (const End& end : problem_.ends)
            until = Drive(problem_.code.data(), end.drive).resolved_until(status.time, until);
        return until < reach ? until : stop_time;
    }

    [[noreturn]] void fail(const std::string& cause) const { fail_at(progress(), cause); }

    [[noreturn]] void report_spoiled_cell() const {
        const Cells cells = solver_->cells(0, problem_.cells);
        for (Index n = 0; n < problem_.cells; ++n) {
            const bool finite = std::isfinite(cells.x[n] + cells.x[n + 1] + cells.energy[n] +
                                              cells.viscous_pressure[n]);
            if (finite && cells.x[n + 1] > cells.x[n]) continue;
            fail(
                fmt::format("cell {}, of {}, {}. Lower time.courant, raise viscosity.quadratic, or "
                            "check what drives the ends",
                            n, problem_.materials[cells.material[n]].name,
                            finite ? fmt::format("has turned inside out at {} = {:.6g} m",
                                                 problem_.axis(), cells.x[n])
                                   : "is no longer finite"));
        }
        fail(
            "a cell turned inside out within the step. Lower time.courant, or raise "
            "viscosity.quadratic");
    }

    /// The centre of mass of the viscous pressure round its peak, or the low end if there is none.
    double shock_position() {
        constexpr Index kReach = 4;
        const Index peak = solver_->shocked_cell();
        const Index first = std::max(peak - kReach, 0);
        const Cells near =
            solver_->cells(first, std::min(peak + kReach + 1, problem_.cells) - first);
        double weight = 0;
        double moment = 0;
        for (std::size_t n = 0; n < near.mass.size(); ++n) {
            const double own = std::max(near.viscous_pressure[n], 0.0) * near.mass[n];
            weight += own;
            moment += own * (near.x[n] + near.x[n + 1]) / 2;
        }
        return weight > 0 ? moment / weight : near.x[0];
    }

    Problem problem_;
    std::unique_ptr<Solver> solver_;
    std::int64_t steps_ = 0;
    Vec<double, kTotals> initial_{};
};

MemoryEstimate estimate_memory(double cells, double mesh_cells) {
    constexpr double kNumber = sizeof(double);
    MemoryEstimate memory;
    memory.particles = cells;
    memory.device = memory.most_device = cells * (13 * kNumber + 1);
    memory.checkpoint = cells * (8 * kNumber + 1);
    memory.mesh = mesh_cells * 4 * kNumber;
    memory.species = cells * (10 * kNumber + 3 * sizeof(float));
    memory.host_work = cells * (5 * kNumber + 1);
    return memory;
}

class DashpotPlan final : public Plan {
public:
    explicit DashpotPlan(const config::Node& root) : problem_(read_problem(root)) {}

    [[nodiscard]] std::unique_ptr<Model> start(exec::Device& device) const override {
        return std::make_unique<DashpotModel>(device, problem_, nullptr);
    }

    [[nodiscard]] std::unique_ptr<Model> restore(exec::Device& device,
                                                 Archive& archive) const override {
        return std::make_unique<DashpotModel>(device, problem_, &archive);
    }

    [[nodiscard]] MemoryEstimate estimate(exec::DeviceKind /*device*/) const override {
        return estimate_memory(problem_.cells, problem_.mesh_cells);
    }

    [[nodiscard]] Validation validate(exec::DeviceKind device, int /*threads*/) const override {
        static_cast<void>(first_cells(problem_));
        return {estimate(device), {}};
    }

    [[nodiscard]] std::string what_would_fit(exec::DeviceKind /*device*/,
                                             const Fits& fits) const override {
        const auto largest =
            std::max_element(problem_.zones.begin(), problem_.zones.end(),
                             [](const Zone& a, const Zone& b) { return a.cells < b.cells; });
        const std::string way = smaller_count(
            fmt::format("layers.{}.cells", largest - problem_.zones.begin()), largest->cells, 1,
            [&](double own) {
                const double cells = problem_.cells - largest->cells + own;
                return fits(estimate_memory(
                    cells, problem_.mesh_cells == problem_.cells ? cells : problem_.mesh_cells));
            });
        return way.empty() ? "fewer cells in the layers and in output.cells" : way;
    }

private:
    Problem problem_;
};

}  // namespace

ModelKind model_kind() {
    ModelKind kind{"dashpot",
                   "Springs with dashpots: Lagrangian flow in one dimension.",
                   keys(),
                   [](const config::Node& root) { return std::make_unique<DashpotPlan>(root); },
                   UnitSystem::kSi,
                   Conservation::to_round_off};
    kind.history_results = {last_value("shock_position", "m")};
    return kind;
}

}  // namespace ejecta::dashpot
