#include "modelling/model.hpp"

#include <fmt/core.h>

#include "modelling/support/ensemble_row.hpp"
#include "modelling/support/fixed_clock.hpp"
#include "modelling/support/launcher.hpp"
#include "modelling/support/species.hpp"
#include "models/cluster/analysis.hpp"

namespace ejecta::cluster {
namespace {

/// Fewer than in other models, since each body costs as much as all of its cluster.
constexpr double kLeastForGpu = 512;

class Cluster final : public Model {
public:
    Cluster(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          launch_(device),
          clock_(problem_.dt),
          mass_(device, problem_.all()),
          x_(device, problem_.all()),
          v_(device, problem_.all()),
          a_(device, problem_.all()),
          surroundings_(device, problem_.all()) {
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        place();
        pull();
        const Analysis analysis = count_particles();
        for (Index member = 0; member < problem_.members; ++member)
            initial_.push_back(analysis.totals(member));
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        archive.keep("books/initial", initial_);
        launch_.keep(archive, "bodies/mass", mass_);
        launch_.keep(archive, "bodies/x", x_);
        launch_.keep(archive, "bodies/v", v_);
        launch_.keep(archive, "bodies/a", a_);
    }

    void advance(double stop_time, std::int64_t most_steps) override {
        constexpr std::int64_t kMostQueued = 256;
        const FixedClock::Stretch stretch =
            clock_.plan(stop_time, std::min(most_steps, kMostQueued));
        const auto parts = force::splitting_of<double>(problem_.integrator, stretch.dt);
        for (std::int64_t step = 0; step < stretch.steps; ++step) {
            const exec::Range range(launch_, exec::Steps{problem_.all()});
            for (int part = 0; part < parts.drifts; ++part) {
                launch_(problem_.all(), Push{bodies(), parts.kick[part], parts.drift[part]});
                pull();
            }
            launch_(problem_.all(), Push{bodies(), parts.kick[parts.drifts], 0});
        }
        static_cast<void>(mass_.read());  // so that the steps are timed as steps
        clock_.pass(stretch, stretch.steps, problem_.all());
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }

    NamedValues<double> observe() override {
        const Analysis analysis = count_particles();
        EnsembleRow row(problem_.members);
        std::vector<NamedValues<double>> own;
        double worst = 0;
        for (Index member = 0; member < problem_.members; ++member) {
            own.push_back(columns_of(analysis, member));
            const double error = own.back().get("energy_error");
            if (std::abs(error) > std::abs(worst)) worst = error;
        }
        for (std::size_t n = 0; n < own[0].size(); ++n) {
            const std::string& name = own[0][n].name;
            if (name == "particles" || name == "energy_error") {
                row.add_plain(name, name == "particles" ? problem_.all() : worst);
            } else {
                row.add(name, [&](Index member) { return own[member][n].value; });
            }
        }
        return row.values();
    }

    Snapshot snapshot(bool with_particles) override {
        const Analysis analysis = count_particles();
        Snapshot shot{progress(), {}, {}};
        if (with_particles) {
            SpeciesBuilder(analysis.x.size(), problem_.dimension)
                .vector("position", kLength, [&](auto n) { return analysis.x[n]; })
                .vector("velocity", kVelocity, [&](auto n) { return analysis.v[n]; })
                .scalar("mass", kMassUnit, [&](auto n) { return analysis.mass[n]; })
                .scalar("partner", {},
                        [&](auto n) { return analysis.partner(static_cast<Index>(n)); })
                .add_to(shot, "bodies");
        }
        std::vector<Subsystem> all;
        for (Index member = 0; member < problem_.members; ++member) {
            for (const Ball& ball : problem_.subsystems)
                all.push_back(analysis.subsystem(member, ball));
        }
        const auto ball = [&](std::size_t n) {
            return problem_.subsystems[n % problem_.subsystems.size()];
        };
        SpeciesBuilder(all.size(), 3)
            .vector("position", kLength, [&](auto n) { return ball(n).centre; })
            .scalar("radius", kLength, [&](auto n) { return ball(n).radius; })
            .scalar("count", {}, [&](auto n) { return all[n].count; })
            .vector("force", {1, 1, -2}, [&](auto n) { return all[n].force; })
            .vector("couple", kEnergyUnit, [&](auto n) { return all[n].couple; })
            .vector("angular_momentum", {2, 1, -1}, [&](auto n) { return all[n].angular_momentum; })
            .vector("spin", {2, 1, -1}, [&](auto n) { return all[n].spin; })
            .scalar("inertia", {2, 1, 0}, [&](auto n) { return all[n].inertia; })
            .as_structure()
            .add_to(shot, "subsystems");
        return shot;
    }

    [[nodiscard]] double step_traffic() const override {
        return problem_.all() * (10.0 * sizeof(Vec3) + sizeof(double));
    }

private:
    [[nodiscard]] Bodies bodies() const {
        return {problem_.count, square(problem_.softening), mass_.data(), x_.data(), v_.data(),
                a_.data()};
    }

    void place() {
        std::vector<double> mass;
        std::vector<Vec3> x;
        std::vector<Vec3> v;
        for (Index n = 0; n < problem_.all(); ++n) {
            const Body body = problem_.body(n / problem_.count, n % problem_.count);
            mass.push_back(body.mass);
            x.push_back(body.x);
            v.push_back(body.v);
        }
        mass_.upload(mass);
        x_.upload(x);
        v_.upload(v);
    }

    void pull() {
        constexpr Index kWarp = 32;
        constexpr Index kTilesToFillGpu = 512;
        const bool on_gpu = static_cast<exec::Device&>(launch_).kind() == exec::DeviceKind::kCuda;
        const auto tiles = [&](Index size) {
            return problem_.members * groups_of(size, problem_.count);
        };
        Index size = Pull<2>::kBlock;
        while (on_gpu && size > kWarp && tiles(size) < kTilesToFillGpu) size /= 2;
        problem_.dimension == 2 ? launch_(tiles(size), Pull<2>{bodies(), size})
                                : launch_(tiles(size), Pull<3>{bodies(), size});
    }

    Analysis count_particles() {
        launch_(problem_.all(), LookRound{bodies(), surroundings_.data()});
        return {problem_,      mass_.download(), x_.download(),
                v_.download(), a_.download(),    surroundings_.download()};
    }

    [[nodiscard]] NamedValues<double> columns_of(const Analysis& analysis, Index member) const {
        const Totals totals = analysis.totals(member);
        NamedValues<double> values = first_columns(
            totals, problem_.dimension, totals.energy_error(initial_[member]), progress());
        const Subsystem whole =
            analysis.subsystem(member, {{}, std::numeric_limits<double>::infinity()});
        const Groups groups = analysis.groups(member);
        for (int a = problem_.dimension == 2 ? 2 : 0; a < 3; ++a)
            values.push_back(
                {std::string("angular_momentum_") + "xyz"[a], whole.angular_momentum[a]});
        values.insert(values.end(), {{"moment_of_inertia", whole.inertia},
                                     {"binaries", groups.binaries},
                                     {"triples", groups.triples}});
        for (std::size_t n = 0; n < problem_.subsystems.size(); ++n) {
            const Subsystem own = analysis.subsystem(member, problem_.subsystems[n]);
            const auto name = [&](const char* what) {
                return fmt::format("subsystem_{}.{}", n, what);
            };
            values.insert(values.end(), {{name("count"), own.count},
                                         {name("force_squared"), dot(own.force, own.force)},
                                         {name("couple_squared"), dot(own.couple, own.couple)},
                                         {name("angular_momentum_squared"),
                                          dot(own.angular_momentum, own.angular_momentum)},
                                         {name("spin_squared"), dot(own.spin, own.spin)}});
        }
        return values;
    }

    Problem problem_;
    Launcher<Kernels> launch_;
    FixedClock clock_;
    exec::Buffer<double> mass_;
    exec::Buffer<Vec3> x_;
    exec::Buffer<Vec3> v_;
    exec::Buffer<Vec3> a_;
    exec::Buffer<Surroundings> surroundings_;
    std::vector<Totals> initial_;
};

Conservation conservation(const config::Node& /*root*/) {
    return {.advice =
                "Two bodies have probably passed closer than the step can follow; raise softening, "
                "or lower time.step"};
}

}  // namespace

ModelKind model_kind() {
    ModelKind kind{
        "cluster",
        "Gravitating points, in reduced units.",
        keys(),
        [](const config::Node& root) {
            const Problem problem = read_problem(root);
            return simple_plan(
                {[problem](exec::Device& device, Archive* saved) {
                     return std::make_unique<Cluster>(device, problem, saved);
                 },
                 [] {}, estimate_memory(problem.all(), {96, 80, 16.0 * problem.dimension + 36, 96}),
                 [problem](double factor) {
                     const bool many = problem.members * factor >= 1;
                     return fmt::format(
                         "{}={:.0f}", many ? "ensemble" : "bodies",
                         std::floor(factor * (many ? problem.members : problem.count)));
                 },
                 kLeastForGpu});
        },
        UnitSystem::kReduced,
        conservation};
    kind.history_results = {last_value("binaries"), last_value("triples")};
    return kind;
}

}  // namespace ejecta::cluster
