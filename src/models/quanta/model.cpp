#include "modelling/model.hpp"

#include <fmt/core.h>

#include "exec/on_device.hpp"
#include "materials/keys.hpp"
#include "modelling/support/fixed_clock.hpp"
#include "modelling/support/simple_plan.hpp"
#include "modelling/support/size_limits.hpp"
#include "models/quanta/fields.hpp"
#include "models/quanta/solver.hpp"

namespace ejecta::quanta {
namespace {

class QuantaModel final : public Model {
public:
    QuantaModel(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          clock_(problem_.dt),
          solver_(on_device(device, [&]<exec::DeviceKind Kind>() {
              return make_solver<Kind>(device, problem_);
          })) {
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        solver_->place(first_particles(problem_));
        for (int kind = 0; kind < kinds(); ++kind) supplied_[kind] = outside(kind);
        initial_energy_ = total_energy(mesh_totals(problem_, rules(), solver_->sample_mesh()));
    }

    void save(Archive& archive) override {
        Particles particles = archive.restoring() ? Particles{} : solver_->particles();
        archive.keep("particles/position", particles.positions);
        archive.keep("particles/starts", particles.starts);
        archive.keep("particles/weight", particles.weight);
        archive.keep("particles/first_labels", first_labels_);
        archive.keep("books/supplied", supplied_);
        archive.keep("books/initial_energy", initial_energy_);
        archive.keep("added", added_);
        archive.keep("removed", removed_);
        clock_.keep(archive);
        if (archive.restoring()) solver_->place(particles);
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        const FixedClock::Stretch stretch = clock_.plan(stop_time, 1);
        solver_->step(book_gains(), stretch.dt);
        clock_.pass(stretch, 1, count());
        for (const Fault fault : {kNoMass, kNoHeat, kOvertaking}) {
            if (const Index found = solver_->status().faults[fault]; found > 0)
                report(fault, found - 1);
        }
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }

    NamedValues<double> observe() override {
        const MeshTotals mesh = mesh_totals(problem_, rules(), solver_->sample_mesh());
        const double total = total_energy(mesh);
        const double energy_in =
            kinds() == kMostKinds ? entered(kEnergy)
                                  : shown_share() * progress().time *
                                        (problem_.far_energy_flux[0] - problem_.far_energy_flux[1]);
        NamedValues<double> values{
            {"particles", 1.0 * count()},
            {"mass", held(kMass)},
            {"momentum_x", problem_.mirrored() ? mesh.momentum : held(kMomentum)},
            {"kinetic_energy", mesh.kinetic_energy},
            {"internal_energy", total - mesh.kinetic_energy},
            {"potential_energy", 0},
            {"total_energy", total},
            {"energy_error",
             (total - initial_energy_ - energy_in) / std::max(total, initial_energy_)},
            {"mass_in", entered(kMass)},
            {"energy_in", energy_in},
            {"least_density", mesh.least_density},
            {"least_pressure", mesh.least_pressure}};
        for (int kind = 0; kind < kinds(); ++kind)
            values.push_back(
                {fmt::format("fewest_{}_particles", kKindNames[kind]), mesh.fewest[kind]});
        return values;
    }

    Snapshot snapshot(bool with_particles) override {
        return {progress(), mesh_of(problem_, solver_->sample_mesh()),
                with_particles ? species_of(problem_, solver_->particles(), first_labels_)
                               : NamedValues<Species>{}};
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        return {{"particles_removed", removed_}, {"particles_added", added_}};
    }

    [[nodiscard]] double step_traffic() const override {
        return (problem_.third_order ? 8.0 : 2.0) * count() * sizeof(double);
    }

private:
    [[nodiscard]] const Rules& rules() const { return solver_->medium().rules; }
    [[nodiscard]] int kinds() const { return problem_.rules.kinds; }
    [[nodiscard]] Index count() const { return solver_->medium().starts[kMostKinds]; }
    [[nodiscard]] double shown_share() const { return problem_.mirrored() ? 0.5 : 1; }

    [[nodiscard]] Index outside(int kind) const {
        return solver_->status().fringes[kind][0].outside +
               solver_->status().fringes[kind][1].outside;
    }

    /// By counting the particles on the line.
    [[nodiscard]] double held(int kind) const {
        const Starts& starts = solver_->medium().starts;
        const Index inside = starts[kind + 1] - starts[kind] - outside(kind);
        return shown_share() * (inside * rules().weight[kind] -
                                rules().density_shift[kind] * (rules().upper - rules().lower));
    }

    [[nodiscard]] double entered(int kind) const {
        return shown_share() * static_cast<double>(supplied_[kind] - outside(kind)) *
               rules().weight[kind];
    }

    [[nodiscard]] double total_energy(const MeshTotals& mesh) const {
        return kinds() == kMostKinds ? held(kEnergy) : mesh.kinetic_energy + mesh.internal_energy;
    }

    Gains book_gains() {
        Gains gains{};
        double total = count();
        for (int kind = 0; kind < kinds() && !rules().periodic; ++kind) {
            for (int side = 0; side < 2; ++side) {
                const Fringe& fringe = solver_->status().fringes[kind][side];
                const double inwards = side == 0 ? 1 : -1;
                const double gap =
                    inwards * (fringe.outermost - (side == 0 ? rules().lower : rules().upper)) +
                    problem_.margin;
                const FarField& far = problem_.far[side];
                const double gain = inwards * far.speed[kind] > 0
                                        ? std::max(std::floor(gap / far.spacing[kind]), 0.0)
                                        : -fringe.beyond_margin;
                if (total += gain; total > kMostItems)
                    fail("more particles have come in than one device can index. Raise width");
                gains[kind][side] = static_cast<Index>(gain);
                supplied_[kind] += gains[kind][side];
                (gain > 0 ? added_ : removed_) += std::abs(gains[kind][side]);
            }
            first_labels_[kind] -= gains[kind][0];
            const Starts& starts = solver_->medium().starts;
            if (starts[kind + 1] - starts[kind] == outside(kind))
                fail(
                    fmt::format("no particle of {} is left on the line. Raise density_shifts, or "
                                "lengthen the line",
                                kKindNames[kind]));
        }
        return gains;
    }

    [[noreturn]] void fail(const std::string& cause) const { fail_at(progress(), cause); }

    [[noreturn]] void report(Fault fault, Index particle) const {
        constexpr Vec<const char*, kFaults> kCauses{
            "the density has reached zero. Raise diffusion or signal_speed, or shorten the step",
            "the pressure has reached zero. Raise diffusion, signal_speed or per_width, or shorten "
            "the step",
            "particles have overtaken each other. Shorten the step, or raise density_shifts"};
        const double x = solver_->particles().positions[particle];
        const bool at_open_end =
            !rules().periodic && std::min(x - rules().lower, rules().upper - x) < problem_.margin;
        fail(fmt::format("at x = {:.6g} m {}", problem_.shown_place(x),
                         at_open_end ? "a wave has reached an open end, which cannot let it out. "
                                       "Lengthen the line, or end sooner"
                                     : kCauses[fault]));
    }

    Problem problem_;
    FixedClock clock_;
    std::unique_ptr<Solver> solver_;
    Vec<std::int64_t, kMostKinds> first_labels_{};
    Vec<std::int64_t, kMostKinds> supplied_{};  ///< put outside the line, less those dropped there
    double initial_energy_ = 0;
    std::int64_t added_ = 0;
    std::int64_t removed_ = 0;
};

/// `scale` multiplies the particles and the cells.
MemoryEstimate estimate_memory(const Problem& problem, double scale) {
    constexpr double kNumber = sizeof(double);
    constexpr double kEach = 3 * kNumber * 17 / 16;
    const double cells = scale * problem.mesh_cells;
    MemoryEstimate memory;
    memory.particles = scale * problem.particles;
    memory.device = kEach * memory.particles + cells * sizeof(PerKind);
    memory.most_device =
        memory.device + kEach * scale * (problem.most_particles - problem.particles);
    memory.growth = "if the densest layer flows in and fills the line";
    memory.checkpoint = memory.particles * kNumber;
    memory.mesh = cells * 4 * kNumber;
    memory.species =
        memory.particles * (problem.mirrored() ? 0.5 : 1) * (2 * kNumber + 3 * sizeof(float));
    memory.host_work = std::max(memory.checkpoint, cells * sizeof(PerKind));
    return memory;
}

class QuantaPlan final : public Plan {
public:
    explicit QuantaPlan(const config::Node& root) : problem_(read_problem(root)) {}

    [[nodiscard]] std::unique_ptr<Model> start(exec::Device& device) const override {
        return std::make_unique<QuantaModel>(device, problem_, nullptr);
    }

    [[nodiscard]] std::unique_ptr<Model> restore(exec::Device& device,
                                                 Archive& archive) const override {
        return std::make_unique<QuantaModel>(device, problem_, &archive);
    }

    [[nodiscard]] MemoryEstimate estimate(exec::DeviceKind /*device*/) const override {
        return estimate_memory(problem_, 1);
    }

    [[nodiscard]] Validation validate(exec::DeviceKind /*device*/, int /*threads*/) const override {
        MemoryEstimate memory = estimate_memory(problem_, 1);
        memory.particles = static_cast<double>(first_particles(problem_).positions.size());
        return {memory, {}};
    }

    [[nodiscard]] std::string what_would_fit(exec::DeviceKind /*device*/,
                                             const Fits& fits) const override {
        double scale = 1;
        while (scale * problem_.particles > 1 && !fits(estimate_memory(problem_, 1.05 * scale)))
            scale *= 0.97;
        return fmt::format("width={:.3g}, with weights and output.cells left out",
                           problem_.rules.width / scale);
    }

private:
    Problem problem_;
};

/// A polytrope has no quanta of energy, and its shocks lose some.
Conservation conservation(const config::Node& root) {
    return read_material(root["material"]).eos.is_barotropic() ? Conservation::none()
                                                               : Conservation::to_round_off(root);
}

}  // namespace

ModelKind model_kind() {
    ModelKind kind{"quanta",
                   "Dyachenko's particles of mass, momentum and energy, in one dimension.",
                   keys(),
                   [](const config::Node& root) { return std::make_unique<QuantaPlan>(root); },
                   UnitSystem::kSi,
                   conservation};
    kind.history_results = {last_value("least_density", "kg/m³"),
                            last_value("least_pressure", "Pa")};
    return kind;
}

}  // namespace ejecta::quanta
