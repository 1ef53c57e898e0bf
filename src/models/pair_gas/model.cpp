#include "modelling/model.hpp"

#include <fmt/core.h>

#include "binning/binned_particles.hpp"
#include "modelling/support/fixed_clock.hpp"
#include "modelling/support/launcher.hpp"
#include "modelling/support/simple_plan.hpp"
#include "modelling/support/species.hpp"
#include "models/pair_gas/layout.hpp"
#include "models/pair_gas/readout.hpp"
#include "pair_gas/kernels.hpp"

namespace ejecta::pair_gas {
namespace {

template <int D>
class PairGas final : public Model {
public:
    PairGas(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          launch_(device),
          clock_(problem_.dt),
          bins_(most_cells(problem_)),
          points_(device, bins_, 0),
          arena_(device),
          status_(device, 1) {
        Start start;
        if (saved != nullptr) {
            saved->keep("particles/count", count_);
        } else {
            start = start_of(problem_);
            count_ = static_cast<Index>(start.x.size());
        }
        allocate();
        if (saved != nullptr) {
            save(*saved);
            lay_out_cells(progress().time);
            if (problem_.nearest > 0) launch_(count_, FindNearest<D>{gas(), nearest_});
            if (lists_.skin > 0) list_neighbours();
            return;
        }
        place(start);
        lay_out_cells(0);
        sort(0);
        find_forces(0);
        initial_ = readout().totals(read());
    }

    void save(Archive& archive) override {
        clock_.keep(archive);
        points_.keep(archive);
        archive.keep("books/initial", initial_);
        archive.keep("sides/travel", travel_);
        archive.keep("sides/beyond", seen_.beyond);
        archive.keep("reflections", seen_.reflections);
        for (int a = 0; a < D; ++a)
            archive.keep(fmt::format("slots/acceleration/{}", a), launch_, acceleration_[a],
                         count_);
        if (work_ != nullptr) archive.keep("slots/power", launch_, power_, count_);
        if (work_ != nullptr) archive.keep("slots/work", launch_, work_, count_);
        for (int a = 0; a < D && lists_.skin > 0; ++a)
            archive.keep(fmt::format("slots/listed_at/{}", a), launch_, lists_.listed_at[a],
                         count_);
        if (archive.restoring()) status_.upload({&seen_, 1});
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        const exec::Range range(launch_, exec::Steps{count_});
        const FixedClock::Stretch stretch = clock_.plan(stop_time, 1);
        const double end = clock_.time_after(stretch, 1);
        problem_.boundaries.move(travel_, end - stretch.dt / 2, stretch.dt);
        if (problem_.has(plane::BoundaryKind::kPiston)) lay_out_cells(end);
        launch_(count_, Push<D>{gas(), stretch.dt, status_.data()});
        if (lists_.skin > 0) seen_ = status_.read();
        if (lists_.skin == 0 || seen_.stale != 0) sort(end);
        find_forces(stretch.dt);
        clock_.pass(stretch, 1, count_);
        if (seen_.spoiled > 0)
            fail_at(progress(), fmt::format("point {} has been flung out of all bounds. Lower "
                                            "time.step, or start the points further apart",
                                            seen_.spoiled - 1));
    }

    [[nodiscard]] Progress progress() const override { return clock_.progress(); }

    NamedValues<double> observe() override {
        return readout().columns(read(), initial_, progress());
    }

    Snapshot snapshot(bool with_particles) override {
        Snapshot shot{progress(), {}, {}};
        if (problem_.nearest == 0) shot.mesh = pair_distribution();
        if (!with_particles) return shot;
        const Points<D>& points = points_.current();
        const std::vector<Index> ids = download(points.id);
        SpeciesBuilder builder(count_, D);
        const auto add_vector = [&](const char* name, Dimension unit,
                                    const Vec<double*, D>& arrays) {
            Vec<std::vector<double>, D> parts;
            for (int a = 0; a < D; ++a) parts[a] = download(arrays[a]);
            builder.vector(name, unit, [&](auto n) {
                const Vec3 own{parts[0][n], parts[1][n], parts[D - 1][n]};
                return &arrays == &points.x ? problem_.wrapped(own) : own;
            });
        };
        add_vector("position", kLength, points.x);
        add_vector("velocity", kVelocity, points.v);
        add_vector("acceleration", {1, 0, -2}, acceleration_);
        const std::vector<double> heat = download(points.heat);
        builder.scalar("mass", kMassUnit, [&](auto /*n*/) { return problem_.mass; })
            .scalar("heat", kEnergyUnit, [&](auto n) { return heat[n]; })
            .ids({ids.begin(), ids.end()})
            .add_to(shot, "points");
        return shot;
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        return {{"wall_reflections", static_cast<std::int64_t>(seen_.reflections)}};
    }
    [[nodiscard]] double step_traffic() const override {
        return (lists_.skin > 0 ? 80.0 * D + 4 * lists_.capacity : 112.0 * D + 56) * count_;
    }

private:
    [[nodiscard]] exec::Device& device() const { return launch_; }

    template <class T>
    [[nodiscard]] std::vector<T> download(const T* array) const {
        std::vector<T> values(count_);
        device().download(values.data(), array, values.size() * sizeof(T));
        return values;
    }

    void allocate() {
        for (double*& array : acceleration_) array = arena_.array<double>(count_);
        if (problem_.has(plane::BoundaryKind::kPiston)) {
            power_ = arena_.array<double>(count_);
            work_ = arena_.array<double>(count_);
        }
        const std::size_t edges = static_cast<std::size_t>(count_) * problem_.nearest;
        nearest_ = {problem_.nearest, problem_.historical, arena_.array<Edge<D>>(edges),
                    arena_.array<Index>(edges), arena_.array<Index>(edges)};
        sums_.emplace(launch_, 1, count_);
        if (problem_.skin == 0) return;
        lists_ = {problem_.skin,
                  0,
                  nullptr,
                  arena_.array<Index>(count_),
                  arena_.array<std::uint8_t>(count_),
                  {}};
        for (double*& array : lists_.listed_at) array = arena_.array<double>(count_);
        reserve(usual_partners(problem_));
    }

    void place(const Start& start) {
        points_.begin_with(0);
        points_.append(count_);
        std::vector<double> values(count_);
        for (int a = 0; a < 2 * D; ++a) {
            for (Index n = 0; n < count_; ++n) values[n] = (a < D ? start.x : start.v)[n][a % D];
            device().upload((a < D ? points_.current().x : points_.current().v)[a % D],
                            values.data(), values.size() * sizeof(double));
        }
        std::vector<Index> ids(count_);
        std::iota(ids.begin(), ids.end(), 0);
        device().upload(points_.current().id, ids.data(), ids.size() * sizeof(Index));
    }

    /// The cells follow the points out. A free side's travel is how far they have gone.
    void widen_free_sides() {
        for (int side = 0; side < 2 * D; ++side) {
            const double past = seen_.beyond[side / 2][side % 2].value();
            const Vec2 now = layout_.axes[side / 2].bounds;
            if (past > 0) travel_[side / 2][side % 2] -= past + (now[1] - now[0]) / 8;
        }
        const Status fresh{};
        device().upload(&status_.data()->beyond, &fresh.beyond, sizeof fresh.beyond);
        device().upload(&status_.data()->stale, &fresh.stale, sizeof fresh.stale);
    }

    void lay_out_cells(double time) {
        Bounds bounds = problem_.bounds;
        for (int a = 0; a < D; ++a) {
            bounds[a] = bounds[a] + Vec2{travel_[a][0], -travel_[a][1]};
            if (!(bounds[a][1] - bounds[a][0] > 0) ||
                (travel_[a][0] + travel_[a][1] > 0 &&
                 bounds[a][1] - bounds[a][0] < problem_.law.cutoff))
                fail_at(progress(),
                        "the piston would leave less room than the cutoff. Stop it sooner");
        }
        layout_ = lay_out(problem_, bounds, problem_.most_points(), bins_);
        for (int a = 0; a < D; ++a)
            layout_.axes[a].wall_velocity = {problem_.boundaries.speed(a, 0, time),
                                             -problem_.boundaries.speed(a, 1, time)};
    }

    /// Between the walls, and the free sides as they were given.
    [[nodiscard]] double volume() const {
        double product = 1;
        for (int a = 0; a < D; ++a) {
            const auto bound = [&](int end) {
                return (problem_.boundaries.kinds[a][end] == plane::BoundaryKind::kFree
                            ? problem_.bounds[a]
                            : layout_.axes[a].bounds)[end];
            };
            product *= std::abs(bound(1) - bound(0));
        }
        return product;
    }

    [[nodiscard]] Gas<D> gas() const {
        Gas<D> now{{{}, layout_.reach_along_x, points_.start()},
                   points_.current(),
                   problem_.law,
                   problem_.mass,
                   {},
                   acceleration_,
                   power_,
                   work_,
                   lists_};
        std::copy_n(layout_.axes.begin(), D, now.cells.axes.begin());
        std::copy_n(problem_.gravity.begin(), D, now.gravity.begin());
        return now;
    }

    void reserve(double partners) {
        constexpr Index kBlock = Neighbours<D>::kBlock;
        lists_.capacity = static_cast<Index>(partners) + 1;
        partners_.reserve(device(),
                          std::size_t{kBlock} * groups_of(kBlock, count_) * lists_.capacity);
        lists_.partners = partners_.data();
    }

    void list_neighbours() {
        do {
            if (seen_.longest >= lists_.capacity) reserve(1.2 * seen_.longest);
            launch_(count_,
                    ListNeighbours<D>{gas().cells, points_.current().cell, lists_,
                                      problem_.law.cutoff + lists_.skin, &status_.data()->longest});
            seen_ = status_.read();
        } while (seen_.longest >= lists_.capacity);
    }

    void sort(double time) {
        widen_free_sides();
        lay_out_cells(time);
        launch_(count_, FindCells<D>{gas(), points_.keys(), status_.data()});
        points_.sort(&status_.data()->kept);
        launch_(count_, Reorder<D>{points_.keyed(), points_.spare(), points_.segments().order});
        points_.commit(count_);
        if (lists_.skin == 0) {
            seen_ = status_.read();
            return;
        }
        for (int a = 0; a < D; ++a)
            device().copy(lists_.listed_at[a], points_.current().x[a], count_ * sizeof(double));
        list_neighbours();
    }

    void find_forces(double dt) {
        if (problem_.nearest == 0) {
            launch_(count_, Forces<D>{gas(), count_, dt});
        } else {
            launch_(count_, FindNearest<D>{gas(), nearest_});
            if (!problem_.historical)
                device().stable_order(nearest_.partners, count_ * nearest_.count, count_ - 1,
                                      nearest_.order);
            launch_(count_, CollectForces<D>{gas(), nearest_, count_, dt});
        }
        if (problem_.damping + problem_.conduction > 0) {
            const Points<D>& next = points_.spare();
            for (const bool finds_heat : {false, true})
                launch_(count_, Dissipate<D>{gas(), problem_.damping, problem_.conduction, dt,
                                             finds_heat, next});
            for (int a = 0; a < D; ++a)
                device().copy(points_.current().v[a], next.v[a], count_ * sizeof(double));
            device().copy(points_.current().heat, next.heat, count_ * sizeof(double));
        }
    }

    Reading read() { return sums_->of(Read<D>{gas(), nearest_})[0]; }

    [[nodiscard]] Readout readout() const { return {problem_, count_, volume()}; }

    Mesh pair_distribution() {
        constexpr Index kBins = CountPairs<D>::kBins;
        const exec::Buffer<exec::Tally::Word> counts(device(), kBins);
        launch_(count_, CountPairs<D>{gas(), counts.data()});
        return readout().pair_distribution(counts.download());
    }

    Problem problem_;
    Launcher<KernelsIn<D>> launch_;
    FixedClock clock_;
    Index count_ = 0;
    Index bins_;
    binning::BinnedParticles<Points<D>> points_;
    exec::Arena arena_;
    Vec<double*, D> acceleration_{};
    double* power_ = nullptr;
    double* work_ = nullptr;
    Nearest<D> nearest_{};
    Neighbours<D> lists_{};
    exec::Buffer<Index> partners_;
    exec::Buffer<Status> status_;
    Status seen_{};
    std::optional<exec::RowSums<Launcher<KernelsIn<D>>, Reading>> sums_;
    Layout layout_;
    Vec<Vec2, 3> travel_{};
    Totals initial_;
};

std::unique_ptr<Plan> read_plan(const config::Node& root) {
    const Problem problem = read_problem(root);
    return simple_plan(
        {[problem](exec::Device& device, Archive* saved) -> std::unique_ptr<Model> {
             if (problem.dimension == 2)
                 return std::make_unique<PairGas<2>>(device, problem, saved);
             return std::make_unique<PairGas<3>>(device, problem, saved);
         },
         [problem] { static_cast<void>(start_of(problem)); }, estimate_memory(problem),
         [problem](double factor) {
             return problem.crystal ? scaled_counts("lattice.cells", problem.crystal->cells,
                                                    problem.dimension, factor)
                                    : "fewer points";
         }});
}

Conservation conservation(const config::Node& root) {
    // The energy jumps whenever a point's nearest neighbours change.
    return root["nearest"].exists() ? Conservation::none() : Conservation{};
}

}  // namespace

ModelKind model_kind() {
    ModelKind kind{
        "pair_gas",
        "Points with forces between pairs, in two or three dimensions and reduced units.",
        keys(),
        read_plan,
        UnitSystem::kReduced,
        conservation};
    kind.history_results = {late_mean("temperature"), late_mean("pressure"),
                            late_mean("energy_ratio")};
    return kind;
}

}  // namespace ejecta::pair_gas
