#include "modelling/model.hpp"

#include <fmt/format.h>

#include "ejecta/error.hpp"
#include "modelling/support/size_limits.hpp"
#include "models/chain/host_loop.hpp"
#include "models/chain/keys.hpp"
#include "models/chain/output.hpp"
#include "models/chain/results.hpp"

namespace ejecta::chain {
namespace {

std::unique_ptr<Modes> modes_if(bool needed, const Problem& problem) {
    return needed ? make_modes(problem) : nullptr;
}

/// Of one copy of a site's state.
double state_bytes(const Problem& problem) {
    if (!problem.bond) return 6 * sizeof(double);
    return (problem.lyapunov ? 4 : 2) * (problem.mixed_precision ? 4 : 8) +
           (problem.thermostat.rate > 0 ? 8 : 0);
}

double mass_bytes(const Problem& problem) {
    return !problem.bond || problem.masses.all_alike() ? 0 : problem.mixed_precision ? 4 : 8;
}

class ChainModel final : public Model {
public:
    ChainModel(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          clock_(problem_.dt),
          modes_(modes_if(
              problem_.has_spectrum || (saved == nullptr && !problem_.initial.modes.empty()),
              problem_)),
          dynamics_(make_dynamics(device, problem_)) {
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        StartReport report =
            make_start(problem_, modes_.get(), host_threads(device),
                       [&](Index first, auto sites) { dynamics_->place(first, sites); });
        warnings_ = std::move(report.warnings);
        memory_.first_displacements = std::move(report.first_displacements);
        memory_.begin(problem_, dynamics_->totals(Readout::kNow));
        for (const double energy : memory_.initial_energies) {
            if (!std::isfinite(energy))
                throw InputError(problem_.source +
                                 ": initial: the energy is not finite; disturb the chain less");
        }
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        memory_.keep(archive);
        dynamics_->keep(archive);
    }

    void advance(double stop_time, std::int64_t most_steps) override {
        const Progress& now = clock_.progress();
        const auto until_multiple = [&](std::int64_t every) {
            most_steps = std::min(most_steps, every - now.step % every);
        };
        if (problem_.averaging) until_multiple(problem_.averaging->every);
        if (problem_.lyapunov) until_multiple(kStepsBetweenScalings);
        FixedClock::Stretch stretch =
            clock_.plan(stop_time, std::min(most_steps, steps_per_pass()));
        const auto is_stirred = [&](std::int64_t step) {
            return problem_.thermostat.rate > 0 &&
                   clock_.time_after(stretch, step) + stretch.dt / 2 < problem_.thermostat_until;
        };
        while (is_stirred(0) && !is_stirred(stretch.steps - 1)) --stretch.steps;

        const Advance done = dynamics_->advance(clock_, stretch, is_stirred(0));
        if (done.steps > 0) clock_.pass(stretch, done.steps, problem_.shape.all_sites());
        if (done.failure) fail(*done.failure);
        if (problem_.averaging && now.step % problem_.averaging->every == 0 &&
            now.time >= problem_.averaging->start)
            dynamics_->sample();
        if (problem_.lyapunov && now.step % kStepsBetweenScalings == 0) scale_tangents();
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }
    [[nodiscard]] std::int64_t steps_per_pass() const override {
        return dynamics_->steps_per_pass();
    }
    NamedValues<double> observe() override { return output().observe(); }
    Snapshot snapshot(bool with_particles) override { return output().snapshot(with_particles); }
    [[nodiscard]] std::vector<std::string> warnings() const override { return warnings_; }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        NamedValues<std::int64_t> counts = dynamics_->counters();
        if (problem_.averaging) counts.push_back({"samples", dynamics_->samples()});
        return counts;
    }

    [[nodiscard]] double step_traffic() const override {
        return problem_.shape.all_sites() * (2 * state_bytes(problem_) + mass_bytes(problem_)) /
               static_cast<double>(steps_per_pass());
    }

private:
    /// Few enough that a tangent cannot outgrow single precision at any stable step.
    static constexpr std::int64_t kStepsBetweenScalings = 128;

    [[nodiscard]] ChainOutput output() const {
        return {problem_, *dynamics_, modes_.get(), memory_, progress()};
    }

    /// By powers of two, which round nothing.
    void scale_tangents() {
        const std::vector<Reading> totals = dynamics_->totals(Readout::kNow);
        std::vector<double> factors;
        for (Index member = 0; member < problem_.shape.members; ++member) {
            const double size = totals[member][kTangent];
            if (!std::isnormal(size))
                fail({member * problem_.shape.sites(),
                      "its chain's tangent vector is out of range. Lower time.step, or set "
                      "lyapunov to false"});
            memory_.tangent_doublings[member] += std::ilogb(size) / 2;
            factors.push_back(std::ldexp(1.0, -(std::ilogb(size) / 2)));
        }
        dynamics_->scale_tangents(factors);
    }

    [[noreturn]] void fail(const Failure& failure) const {
        const Shape& shape = problem_.shape;
        throw RunFailure(fmt::format(
            "step {}, t = {:.6g}, site {}{}: {}", progress().step, progress().time,
            failure.item % shape.sites(),
            shape.members > 1 ? fmt::format(" of member {}", failure.item / shape.sites()) : "",
            failure.cause));
    }

    Problem problem_;
    FixedClock clock_;
    std::unique_ptr<Modes> modes_;
    std::unique_ptr<Dynamics> dynamics_;
    Memory memory_;
    std::vector<std::string> warnings_;
};

MemoryEstimate estimate_memory(const Problem& problem, double members, double sites) {
    const double averages = problem.averaging ? sizeof(Averaged) : 0;
    const double saved = state_bytes(problem) + mass_bytes(problem) + averages;
    const double ledgers = 2 * sizeof(BoundaryLedger);
    const double pieces = std::ceil(sites / 64) + std::ceil(sites / (64 * 64));
    MemoryEstimate memory;
    memory.particles = members * sites;
    memory.checkpoint = memory.particles * saved + members * (ledgers + 4 * sizeof(double));
    memory.device =
        memory.particles * (saved + (problem.bond ? state_bytes(problem) : 0)) +
        members * (2 * ledgers +
                   pieces * (sizeof(Reading) + (problem.correlations > 0 ? sizeof(double) : 0)));
    memory.most_device = memory.device;
    // A chain, and three arrays of a transform that is twice as long.
    if (problem.has_spectrum) memory.host_work = sites * (4 + 3 * 2 * 2) * sizeof(double);
    memory.readout = std::min(memory.particles, 1.0 * kReadoutSites) * sizeof(Reading);
    const double profiles = (problem.averaging ? 10 : 5) + (problem.has_spectrum ? 2 : 0);
    memory.mesh =
        std::ceil(sites / problem.bin) * profiles * (members > 1 ? 2 : 1) * sizeof(double);
    memory.species = memory.particles * (6 * sizeof(double) + 3 * sizeof(float));
    memory.history_row =
        (members > 1 ? 40.0 : 20.0) * (16 + problem.mode_columns + problem.correlations);
    return memory;
}

class ChainPlan final : public Plan {
public:
    explicit ChainPlan(const config::Node& root) : problem_(read_problem(root)) {}

    [[nodiscard]] std::unique_ptr<Model> start(exec::Device& device) const override {
        return std::make_unique<ChainModel>(device, problem_, nullptr);
    }

    [[nodiscard]] std::unique_ptr<Model> restore(exec::Device& device,
                                                 Archive& archive) const override {
        return std::make_unique<ChainModel>(device, problem_, &archive);
    }

    [[nodiscard]] bool needs_cpu() const override { return !problem_.bond; }

    [[nodiscard]] MemoryEstimate estimate(exec::DeviceKind /*device*/) const override {
        return estimate_memory(problem_, problem_.shape.members, problem_.shape.sites());
    }

    [[nodiscard]] Validation validate(exec::DeviceKind device, int threads) const override {
        const std::unique_ptr<Modes> modes = modes_if(!problem_.initial.modes.empty(), problem_);
        return {estimate(device),
                make_start(problem_, modes.get(), threads, [](Index, auto) {}).warnings};
    }

    [[nodiscard]] std::string what_would_fit(exec::DeviceKind /*device*/,
                                             const Fits& fits) const override {
        const Shape& shape = problem_.shape;
        std::vector<std::string> ways{
            smaller_count("bonds", shape.bonds, 2,
                          [&](double bonds) {
                              return fits(estimate_memory(problem_, shape.members, bonds + 1));
                          }),
            smaller_count("ensemble", shape.members, 1, [&](double members) {
                return fits(estimate_memory(problem_, members, shape.sites()));
            })};
        std::erase(ways, "");
        return ways.empty() ? "fewer bonds and a smaller ensemble"
                            : fmt::format("{}", fmt::join(ways, ", or "));
    }

private:
    Problem problem_;
};

/// A long step makes the energy of short waves swing by some per cent, with no drift.
Conservation conservation(const config::Node& /*root*/) { return {.tolerance = 0.05}; }

}  // namespace

ModelKind model_kind() {
    ModelKind kind{"chain",
                   "A chain of masses and nonlinear springs, or hard rods, in reduced units.",
                   keys(),
                   [](const config::Node& root) { return std::make_unique<ChainPlan>(root); },
                   UnitSystem::kReduced,
                   conservation};
    kind.history_results = history_results();
    return kind;
}

}  // namespace ejecta::chain
