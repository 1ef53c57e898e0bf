#include "modelling/model.hpp"

#include "modelling/support/fixed_clock.hpp"
#include "modelling/support/launcher.hpp"
#include "modelling/support/simple_plan.hpp"
#include "modelling/support/species.hpp"
#include "models/network/problem.hpp"

namespace ejecta::network {
namespace {

class Network final : public Model {
public:
    Network(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          count_(problem_.crystal.count()),
          launch_(device),
          clock_(problem_.dt),
          links_(device, problem_.links),
          u_(device, count_),
          v_(device, count_),
          next_v_(device, problem_.is_damped() ? count_ : 0),
          force_(device, count_),
          on_(device, count_),
          heat_(device, count_),
          work_(device, count_),
          sums_(launch_, 1, count_) {
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        const Start start = start_of(problem_);
        u_.upload(start.u);
        v_.upload(start.v);
        launch_(count_, Pull{net(), nodes(), sides(0), 0});
        initial_ = totals_of(read());
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        archive.keep("books/initial", initial_);
        archive.keep("sides/travel", travel_);
        launch_.keep(archive, "nodes/u", u_);
        launch_.keep(archive, "nodes/v", v_);
        launch_.keep(archive, "nodes/force", force_);
        launch_.keep(archive, "nodes/sides", on_);
        launch_.keep(archive, "nodes/heat", heat_);
        launch_.keep(archive, "nodes/work", work_);
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        const exec::Range range(launch_, exec::Steps{count_});
        const FixedClock::Stretch stretch = clock_.plan(stop_time, 1);
        const double end = clock_.time_after(stretch, 1);
        launch_(count_, Push{net(), nodes(), sides(end - stretch.dt / 2), stretch.dt});
        problem_.boundaries.move(travel_, end - stretch.dt / 2, stretch.dt);
        launch_(count_, Pull{net(), nodes(), sides(end), stretch.dt});
        if (problem_.is_damped()) {
            launch_(count_, Damp{net(), nodes(), sides(end), stretch.dt, next_v_.data()});
            launch_(count_, Heat{net(), nodes(), stretch.dt, next_v_.data()});
            std::swap(v_, next_v_);
        }
        static_cast<void>(on_.read());  // so that the step is timed as a step
        clock_.pass(stretch, 1, count_);
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }

    NamedValues<double> observe() override {
        const Reading sum = read();
        const Totals totals = totals_of(sum);
        NamedValues<double> values =
            first_columns(totals, 2, totals.energy_error(initial_, sum[kWork]), progress());
        const Vec3 extent = problem_.crystal.extent();
        const double area = (extent[0] - travel_[0][0] - travel_[0][1]) *
                            (extent[1] - travel_[1][0] - travel_[1][1]);
        const auto stress = [&](Term virial, Term motion, int a, int b) {
            return ratio_or_zero(
                sum[virial] - sum[motion] + totals.momentum[a] * totals.momentum[b] / totals.mass,
                area);
        };
        values.insert(values.end(), {{"work", sum[kWork]},
                                     {"stress_xx", stress(kVirialXx, kMotionXx, 0, 0)},
                                     {"stress_yy", stress(kVirialYy, kMotionYy, 1, 1)},
                                     {"stress_xy", stress(kVirialXy, kMotionXy, 0, 1)},
                                     {"inverted_corners", sum[kInverted]}});
        return values;
    }

    Snapshot snapshot(bool with_particles) override {
        Snapshot shot{progress(), {}, {}};
        if (!with_particles) return shot;
        const std::vector<Vec2> u = u_.download();
        const std::vector<Vec2> v = v_.download();
        const std::vector<double> heat = heat_.download();
        SpeciesBuilder(u.size(), 2)
            .vector("position", kLength,
                    [&](auto n) {
                        return problem_.rest_position(static_cast<Index>(n)) +
                               Vec3{u[n][0], u[n][1], 0};
                    })
            .vector("displacement", kLength, [&](auto n) { return u[n]; })
            .vector("velocity", kVelocity, [&](auto n) { return v[n]; })
            .scalar("mass", kMassUnit, [&](auto /*n*/) { return problem_.mass; })
            .scalar("heat", kEnergyUnit, [&](auto n) { return heat[n]; })
            .add_to(shot, "nodes");
        return shot;
    }

    [[nodiscard]] double step_traffic() const override {
        return (problem_.is_damped() ? 15.0 : 9.0) * sizeof(Vec2) * count_;
    }

private:
    [[nodiscard]] Net net() const { return problem_.net(links_.data(), u_.data()); }
    [[nodiscard]] Nodes nodes() const {
        return {v_.data(), force_.data(), on_.data(), heat_.data(), work_.data()};
    }
    [[nodiscard]] plane::Boundaries sides(double time) const {
        return problem_.boundaries.sides(time, travel_, 1e-9 * problem_.crystal.spacing);
    }
    Reading read() { return sums_.of(Read{net(), nodes()})[0]; }

    [[nodiscard]] Totals totals_of(const Reading& sum) const {
        return {1.0 * count_,
                count_ * problem_.mass,
                {sum[kMomentumX], sum[kMomentumY], 0},
                (sum[kMotionXx] + sum[kMotionYy]) / 2,
                sum[kHeat],
                sum[kPotential]};
    }

    Problem problem_;
    Index count_;
    Launcher<Kernels> launch_;
    FixedClock clock_;
    exec::Buffer<Link> links_;
    exec::Buffer<Vec2> u_;
    exec::Buffer<Vec2> v_;
    exec::Buffer<Vec2> next_v_;
    exec::Buffer<Vec2> force_;
    exec::Buffer<std::uint8_t> on_;
    exec::Buffer<double> heat_;
    exec::Buffer<double> work_;
    exec::RowSums<Launcher<Kernels>, Reading> sums_;
    Vec<Vec2, 3> travel_{};
    Totals initial_;
};

}  // namespace

ModelKind model_kind() {
    ModelKind kind{
        "network", "A plane lattice of springs, in reduced units.", keys(),
        [](const config::Node& root) {
            const Problem problem = read_problem(root);
            return simple_plan({[problem](exec::Device& device, Archive* saved) {
                                    return std::make_unique<Network>(device, problem, saved);
                                },
                                [problem] { static_cast<void>(start_of(problem)); },
                                estimate_memory(problem.crystal.count(),
                                                {problem.is_damped() ? 82.5 : 66.5, 65, 84, 40}),
                                [problem](double factor) {
                                    return scaled_counts("lattice.cells", problem.crystal.cells, 2,
                                                         factor);
                                }});
        },
        UnitSystem::kReduced};
    kind.history_results = {late_mean("stress_xx"), late_mean("stress_yy"), late_mean("stress_xy")};
    return kind;
}

}  // namespace ejecta::network
