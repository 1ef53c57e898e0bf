#include "modelling/model.hpp"

#include <fmt/format.h>

#include "ejecta/error.hpp"
#include "modelling/distributed_archive.hpp"
#include "modelling/support/records.hpp"
#include "modelling/support/size_limits.hpp"
#include "models/chain/edits.hpp"
#include "models/chain/host_loop.hpp"
#include "models/chain/keys.hpp"
#include "models/chain/memory_estimate.hpp"
#include "models/chain/results.hpp"

namespace ejecta::chain {
namespace {

std::unique_ptr<Modes> modes_if(bool needed, const Problem& problem) {
    return needed ? make_modes(problem) : nullptr;
}

/// A column that needs no sum along the chain.
struct PlainColumn {
    const char* record;
    const char* component;
    Dimension unit;
    PickValue::Part part;
};

const PlainColumn* plain_column(const std::string& name) {
    static constexpr std::array kColumns{
        PlainColumn{"velocity", "x", kVelocity, &SiteValues::velocity},
        PlainColumn{"mass", "", kMassUnit, &SiteValues::mass},
        PlainColumn{"stretch", "", kLength, &SiteValues::stretch}};
    for (const PlainColumn& column : kColumns) {
        if (array_name(column.record, column.component) == name) return &column;
    }
    return nullptr;
}

class ChainModel final : public Model {
public:
    /// `sites` may be null.
    ChainModel(exec::Device& device, const Problem& problem, const GivenColumns* sites)
        : ChainModel(device, problem, !problem.initial.modes.empty()) {
        StartReport report =
            make_start(problem_, modes_.get(), host_threads(device),
                       [&](Index first, auto some) { dynamics_->place(first, some); });
        warnings_ = std::move(report.warnings);
        memory_.first_displacements = std::move(report.first_displacements);
        if (sites != nullptr) move_sites(*sites);
        memory_.begin(problem_, finite_totals("initial", "disturb the chain less"));
        sample_measures();
        if (!problem_.member_columns.empty())
            static_cast<void>(observe());  // it checks their names
    }

    ChainModel(exec::Device& device, const Problem& problem, Archive& saved)
        : ChainModel(device, problem, false) {
        save(saved);
    }

    /// Under other laws. The earlier model stays as it was.
    [[nodiscard]] static std::unique_ptr<Model> following(ChainModel& earlier,
                                                          const Problem& problem) {
        const Problem& old = earlier.problem_;
        if (old.bond.has_value() != problem.bond.has_value() ||
            old.on_site.has_value() != problem.on_site.has_value()) {
            throw InputError(
                "change_laws: hard rods and on_site cannot come or go; give on_site from the "
                "start, "
                R"(as {"potential": 0} if need be, or start another simulation from these sites)");
        }
        parallel::DistributedRecords records(parallel::single_process(), [&](auto& empty) {
            DistributedWriter saving(empty, DistributedWriter::Arrays::kCopied);
            earlier.save(saving);
        });
        DistributedReader saved(records);
        auto model = std::make_unique<ChainModel>(earlier.device_, problem, saved);
        const std::vector<Reading> after =
            model->finite_totals("change_laws", "give a law that holds its bonds");
        model->book_change(earlier.dynamics_->totals(Readout::kNow), after);
        return model;
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        memory_.keep(archive);
        dynamics_->keep(archive);
        for (const auto& measure : measures_) measure->keep(archive);
    }

    void advance(double stop_time, std::int64_t most_steps) override {
        const Progress& now = clock_.progress();
        const auto until_multiple = [&](std::int64_t every) {
            most_steps = std::min(most_steps, every - now.step % every);
        };
        if (problem_.averaging) until_multiple(problem_.averaging->every);
        if (problem_.tangents == 1 || problem_.counts_turns())
            until_multiple(kStepsBetweenScalings);
        for (const auto& measure : measures_) {
            if (const std::optional<Sampling> own = measure->sampling()) until_multiple(own->every);
        }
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
        if (problem_.averaging && problem_.averaging->is_due(now.step, now.time))
            dynamics_->sample();
        if (now.step % kStepsBetweenScalings == 0) {
            if (problem_.tangents == 1) scale_tangents();
            if (problem_.counts_turns()) dynamics_->unwind();
        }
        sample_measures();
    }

    void set_particles(const std::string& species, const GivenColumns& given) override {
        if (species != kSites)
            given.refuse(fmt::format(R"(a chain has no "{}"; give "{}")", species, kSites));
        const std::vector<Reading> before = dynamics_->totals(Readout::kNow);
        move_sites(given);
        book_change(before, dynamics_->totals(Readout::kNow));
    }

    void reverse_velocities() override {
        dynamics_->edit(StatePart::kV, [&](std::span<double> v) {
            for (Index item = 0; item < std::ssize(v); ++item) {
                if (problem_.shape.moves(item % problem_.shape.sites())) v[item] = -v[item];
            }
        });
    }

    Snapshot fetch(const Wanted& wanted) override {
        Snapshot found = wanted.fields.empty()
                             ? Snapshot{progress(), Mesh{false, {site_axis(problem_)}, {}}, {}}
                             : snapshot(false);
        Species& sites = found.species.emplace_back(Named<Species>{kSites, {}}).value;
        if (wanted.species != kSites || wanted.columns.empty()) return found;
        const bool is_one = wanted.columns.size() == 1;
        export_column(kSites, is_one ? wanted.columns[0] : "",
                      [&](const void* from, std::size_t count) {
                          std::vector<double> values(count);
                          device_.download(values.data(), from, count * sizeof(double));
                          const PlainColumn& own = *plain_column(wanted.columns[0]);
                          sites.records.push_back(
                              {own.record, along(own.component, own.unit, std::move(values))});
                      });
        if (sites.records.empty()) sites = output().sites();
        return found;
    }

    void export_column(const std::string& species, const std::string& column,
                       const TakeArray& take) override {
        const PlainColumn* own = plain_column(column);
        if (species != kSites || own == nullptr) return;
        const exec::Buffer<double> values(device_, problem_.shape.all_sites());
        const MeasureLauncher launch(device_);
        launch(problem_.shape.all_sites(),
               PickValue{dynamics_->site_values(), own->part, values.data()});
        take(values.data(), values.size());
    }

    Results results() override { return output().results(); }

    [[nodiscard]] std::string ending() const override {
        std::string why;
        for (const auto& measure : measures_) why += measure->ending();
        return why;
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

    ChainModel(exec::Device& device, Problem problem, bool needs_modes)
        : device_(device),
          problem_(std::move(problem)),
          clock_(problem_.dt),
          modes_(
              modes_if(needs_modes || problem_.has_spectrum || problem_.mode_averaging, problem_)),
          dynamics_(make_dynamics(device, problem_)),
          measures_(make_measures({device, problem_, *dynamics_}, modes_.get())) {}

    [[nodiscard]] ChainOutput output() const {
        return {problem_, *dynamics_, modes_.get(), memory_, measures_, progress()};
    }

    void sample_measures() {
        const Progress now = progress();
        for (const auto& measure : measures_) {
            const std::optional<Sampling> own = measure->sampling();
            if (!own || !own->is_due(now.step, now.time)) continue;
            const exec::Range range(device_, "sample");
            if (const std::optional<Failure> failure = measure->sample(now)) fail(*failure);
        }
    }

    [[nodiscard]] std::vector<Reading> finite_totals(const char* key, const char* remedy) {
        std::vector<Reading> totals = dynamics_->totals(Readout::kNow);
        for (const Reading& total : totals) {
            if (!std::isfinite(energy_of(total)))
                throw InputError(fmt::format("{}: {}: the energy is not finite; {}",
                                             problem_.source, key, remedy));
        }
        return totals;
    }

    void move_sites(const GivenColumns& given) {
        const std::vector<double> moves = set_sites(output(), given);
        for (std::size_t m = 0; m < moves.size(); ++m) memory_.first_displacements[m] += moves[m];
    }

    void book_change(const std::vector<Reading>& before, const std::vector<Reading>& after) {
        for (std::size_t m = 0; m < after.size(); ++m)
            memory_.edited_energies[m] += energy_of(after[m]) - energy_of(before[m]);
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

    exec::Device& device_;
    Problem problem_;
    FixedClock clock_;
    std::unique_ptr<Modes> modes_;
    std::unique_ptr<Dynamics> dynamics_;
    std::vector<std::unique_ptr<Measure>> measures_;
    Memory memory_;
    std::vector<std::string> warnings_;
};

class ChainPlan final : public Plan {
public:
    explicit ChainPlan(const config::Node& root) : problem_(read_problem(root)) {}

    [[nodiscard]] std::unique_ptr<Model> start(exec::Device& device) const override {
        return std::make_unique<ChainModel>(device, problem_, sites_ ? &*sites_ : nullptr);
    }

    void start_with(const GivenColumns& sites) override { sites_ = sites; }

    [[nodiscard]] std::unique_ptr<Model> take_over(Model& earlier) const override {
        return ChainModel::following(dynamic_cast<ChainModel&>(earlier), problem_);
    }

    [[nodiscard]] std::unique_ptr<Model> restore(exec::Device& device,
                                                 Archive& archive) const override {
        return std::make_unique<ChainModel>(device, problem_, archive);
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
    std::optional<GivenColumns> sites_;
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
    kind.laws = {"force", "on_site"};
    kind.takes_columns = TakesColumns::kAsFirstState;
    return kind;
}

}  // namespace ejecta::chain
