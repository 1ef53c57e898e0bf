// What is known of a run before it starts: its size, and whether a checkpoint can serve it.
#include <fmt/core.h>

#include "binning/binned_particles.hpp"
#include "models/pic/input/keys.hpp"
#include "models/pic/input/read_problem.hpp"
#include "models/pic/input/start_survey.hpp"
#include "models/pic/measure/stored_snapshot.hpp"
#include "models/pic/model.hpp"
#include "models/pic/particle_fields.hpp"
#include "models/pic/setup/count_particles.hpp"
#include "models/pic/setup/memory_estimate.hpp"
#include "models/pic/solver/solver.hpp"

namespace ejecta::pic {
namespace {

class PicPlan final : public Plan {
public:
    explicit PicPlan(const config::Node& root)
        : problem_(read_problem(root)), source_(root.source()) {}

    [[nodiscard]] std::unique_ptr<Model> start(exec::Device& device) const override {
        return start_model(device, communicator(), whole_problem(), growth(), source_);
    }

    void supply(io::Table& particles) override {
        particles.interpret(particle_column_kinds(problem_));
        add_particles(particles, problem_);
        complete(problem_, source_);
        problem_.awaits_particles = false;
        sampled_count_.reset();
    }

    [[nodiscard]] bool lists_material(const std::string& name) const override {
        const std::vector<bool>& listed = problem_.listed.has_material;
        for (std::size_t n = 0; n < listed.size(); ++n) {
            if (listed[n] && problem_.materials[n].name == name) return true;
        }
        return problem_.is_supplied;
    }

    [[nodiscard]] std::unique_ptr<Model> restore(exec::Device& device,
                                                 Archive& archive) const override {
        return restore_model(device, communicator(), with_fields_of(archive), growth(), archive);
    }

    void check_resumable(const Archive& checkpoint) const override {
        static_cast<void>(with_fields_of(checkpoint));
    }

    [[nodiscard]] Results measure(exec::Device& device, const Snapshot& stored,
                                  const std::string& source) const override {
        return measure::measure_stored(device, problem_, stored, source);
    }

    /// By the room in the grid, since particles may yet come.
    [[nodiscard]] bool fills_gpu() const override {
        double room = problem_.per_cell;
        for (const GridAxis& axis : problem_.axes) room *= axis.cells;
        return std::max(room, sampled_count()) >= kLeastParticlesForGpu;
    }

    [[nodiscard]] std::optional<MemoryEstimate> estimate_over(exec::DeviceKind device,
                                                              int ranks) const override {
        if (ranks > 1 && (problem_.dimension() == 1 || ranks > problem_.axes.back().cells))
            return std::nullopt;
        return estimate_memory(problem_, sampled_count(), device, ranks);
    }

    [[nodiscard]] MemoryEstimate estimate(exec::DeviceKind device) const override {
        MemoryEstimate memory =
            estimate_memory(problem_, sampled_count(), device, communicator().size());
        if (memory.particles / communicator().size() <= binning::kMostParticles) return memory;
        throw InputError(fmt::format(
            "{}: particles.per_cell: about {:.3g} particles are too many for one "
            "device, which can index {:.3g}; use {}, or more ranks",
            source_, memory.particles, 1.0 * binning::kMostParticles,
            what_would_fit(device, [](const MemoryEstimate& /*any*/) { return true; })));
    }

    [[nodiscard]] Validation validate(exec::DeviceKind device, int threads) const override {
        ParticleCount counted = count_particles(whole_problem(), source_, threads);
        check_particle_count(counted.particles / communicator().size());
        return {estimate_memory(problem_, counted.particles, device, communicator().size()),
                std::move(counted.warnings), describe_grid(problem_)};
    }

    [[nodiscard]] std::string what_would_fit(exec::DeviceKind device,
                                             const Fits& fits) const override {
        return smaller_problems(problem_, sampled_count(), device, communicator().size(), fits);
    }

    void keep_within(exec::DeviceKind device, const Fits& fits) override {
        affordable_growth_ =
            affordable_growth(problem_, sampled_count(), device, communicator().size(), fits);
    }

private:
    [[nodiscard]] GrowthLimit growth() const {
        return {problem_.most_growth, affordable_growth_.value_or(problem_.most_growth)};
    }

    [[nodiscard]] double sampled_count() const {
        if (!sampled_count_) sampled_count_ = sample_count(problem_);
        return *sampled_count_;
    }

    void check_distributable(int ranks, const std::string& source) const override {
        check_divisible(problem_, ranks, source);
    }

    /// A field of the particles' past cannot begin halfway. One that is no longer asked for is
    /// still carried, so that nothing is lost.
    [[nodiscard]] Problem with_fields_of(const Archive& checkpoint) const {
        Problem problem = problem_;
        for (const ParticleField& field : particle_fields()) {
            if (!field.is_on_request()) continue;
            if (!checkpoint.lacks(binning::NamedColumn{{}, field.name}.record())) {
                problem.requested_fields.insert(field.name);
            } else if (field.is_stored(problem)) {
                throw InputError(
                    fmt::format("{}: output.particle_fields: \"{}\" cannot be switched on when a "
                                "run is resumed, since its particles have not carried it; remove "
                                "it, or start afresh with --overwrite or another --out",
                                source_, field.name));
            }
        }
        return problem;
    }

    [[nodiscard]] const Problem& whole_problem() const {
        if (!problem_.awaits_particles) return problem_;
        throw InputError(source_ +
                         ": particles.supplied: this run began with particles from a program; give "
                         "them again, or remove the key");
    }

    Problem problem_;
    std::string source_;
    mutable std::optional<double> sampled_count_;
    std::optional<double> affordable_growth_;
};

}  // namespace

ModelKind model_kind() {
    ModelKind kind{
        "pic",           "Particle-in-cell hydrodynamics.",
        keys(),          [](const config::Node& root) { return std::make_unique<PicPlan>(root); },
        UnitSystem::kSi, Conservation::to_round_off};
    kind.takes_columns = TakesColumns::kAsNewParticles;
    return kind;
}

}  // namespace ejecta::pic
