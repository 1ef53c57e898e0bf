#include "modelling/model.hpp"

#include <fmt/core.h>

#include "materials/upload.hpp"
#include "modelling/support/launcher.hpp"
#include "modelling/support/simple_plan.hpp"
#include "models/quad_fluid/problem.hpp"

namespace ejecta::quad_fluid {
namespace {

struct Stored {
    exec::Buffer<Vec2> displacement;
    exec::Buffer<Vec2> v;
    exec::Buffer<double> energy;

    Stored(exec::Device& device, const Grid& grid)
        : displacement(device, grid.node_count()),
          v(device, grid.node_count()),
          energy(device, grid.cell_count()) {}

    [[nodiscard]] State state() const { return {displacement.data(), v.data(), energy.data()}; }
};

class QuadFluid final : public Model {
public:
    QuadFluid(exec::Device& device, Problem problem, Archive* saved)
        : problem_(std::move(problem)),
          launch_(device),
          arena_(device),
          materials_(upload_materials<double>(arena_, problem_.materials, {}).table),
          now_(device, grid()),
          next_(device, grid()),
          mass_(device, grid().cell_count()),
          material_(device, grid().cell_count()),
          forces_(device, grid().cell_count()),
          work_(device, grid().node_count()),
          status_(device, 1),
          inverse_area_(device, 1),
          sums_(launch_, 1, grid().node_count()) {
        if (saved != nullptr) {
            save(*saved);
            return;
        }
        const Cells cells = first_cells(problem_);
        now_.displacement.upload(cells.displacement);
        now_.v.upload(cells.v);
        now_.energy.upload(cells.energy);
        mass_.upload(cells.mass);
        material_.upload(cells.material);
        stage(0, true);  // the sides take hold, and the cells find their forces
        std::swap(now_, next_);
        work_.upload(std::vector<double>(work_.size()));
        seen_ = status_.read();
        initial_ = totals_of(read());
    }

    void save(Archive& archive) override {
        archive.keep("progress", progress_);
        archive.keep("clock/allowed_dt", allowed_dt_);
        archive.keep("clock/fastest_rate", seen_.rate);
        archive.keep("negative_energies", seen_.negative_energies);
        archive.keep("books/initial", initial_);
        archive.keep("sides/travel", travel_);
        launch_.keep(archive, "nodes/displacement", now_.displacement);
        launch_.keep(archive, "nodes/v", now_.v);
        launch_.keep(archive, "nodes/work", work_);
        launch_.keep(archive, "cells/energy", now_.energy);
        launch_.keep(archive, "cells/mass", mass_);
        launch_.keep(archive, "cells/material", material_);
        launch_.keep(archive, "cells/forces", forces_);
    }

    void advance(double stop_time, std::int64_t /*most_steps*/) override {
        const exec::Range range(launch_, exec::Steps{grid().node_count()});
        choose_step(stop_time - progress_.time);
        if (const double reach = progress_.time + allowed_dt_; problem_.fixed_dt == 0) {
            const double steady = problem_.boundaries.steady_until(progress_.time, reach);
            if (steady < reach) stop_time = std::min(stop_time, steady);
        }
        const double left = stop_time - progress_.time;
        const double dt = allowed_dt_ * (1 + 1e-9) >= left ? left : allowed_dt_;
        const Status fresh{{}, 0, seen_.negative_energies};
        status_.upload({&fresh, 1});
        stage(dt / 2, false);
        stage(dt, true);
        std::swap(now_, next_);
        for (const double time : {progress_.time, progress_.time + dt})
            problem_.boundaries.move(travel_, time, dt / 2);
        progress_ = {progress_.step + 1, dt == left ? stop_time : progress_.time + dt, dt,
                     progress_.particle_steps + grid().node_count()};
        seen_ = status_.read();
        if (seen_.tangled > 0) report_tangle(seen_.tangled - 1, "has tangled");
    }

    [[nodiscard]] Progress progress() const override { return progress_; }

    NamedValues<double> observe() override {
        const Reading sum = read();
        const Totals totals = totals_of(sum);
        NamedValues<double> values =
            first_columns(totals, 2, totals.energy_error(initial_, sum[kWork]), progress_);
        values.insert(values.end(),
                      {{"work", sum[kWork]},
                       {"least_area", ratio_or_zero(1.0, inverse_area_.read().value())},
                       {"non_convex_cells", sum[kNotConvex]}});
        return values;
    }

    Snapshot snapshot(bool with_particles) override {
        return snapshot_of(problem_,
                           {now_.displacement.download(), now_.v.download(), mass_.download(),
                            now_.energy.download(), material_.download()},
                           progress_, with_particles);
    }

    [[nodiscard]] NamedValues<std::int64_t> counters() const override {
        return {{"negative_energies", static_cast<std::int64_t>(seen_.negative_energies)}};
    }

    [[nodiscard]] double step_traffic() const override { return 2 * 337.0 * grid().cell_count(); }

private:
    [[nodiscard]] const Grid& grid() const { return problem_.grid; }
    [[nodiscard]] Fluid fluid() const {
        return {grid(), mass_.data(), material_.data(), forces_.data(), work_.data()};
    }
    [[nodiscard]] double least_spacing() const {
        return std::min(grid().spacing[0], grid().spacing[1]);
    }

    void stage(double dt, bool whole_step) {
        const plane::Boundaries sides =
            problem_.boundaries.sides(progress_.time + dt, travel_, 1e-9 * least_spacing());
        launch_(grid().node_count(),
                MoveNodes{fluid(), sides, now_.state(), next_.state(), dt, whole_step});
        launch_(grid().cell_count(),
                UpdateCells{fluid(), materials_, problem_.dissipation, now_.state(), next_.state(),
                            dt, whole_step, status_.data()});
    }

    /// Steps grow slowly, and no side may outrun the signals that it has made so far.
    void choose_step(double left) {
        const double rate = seen_.rate.value();
        if (problem_.fixed_dt > 0) {
            if (problem_.fixed_dt * rate > 1)
                fail_at(progress_,
                        fmt::format("a signal would cross more than a cell in one step. Lower "
                                    "time.step to {:.2g}, or give time.courant instead",
                                    0.4 / rate));
            allowed_dt_ = problem_.fixed_dt;
            return;
        }
        constexpr double kSlowestRate = 1e-30;
        const double stable = problem_.courant / std::max(rate, kSlowestRate);
        allowed_dt_ =
            allowed_dt_ > 0 ? std::min(stable, 1.2 * allowed_dt_) : 0.01 * std::min(stable, left);
        for (int side = 0; side < 4; ++side) {
            const auto speed = [&](double later) {
                return problem_.boundaries.speed(side / 2, side % 2, progress_.time + later);
            };
            while (std::abs(speed(std::min(allowed_dt_, left)) - speed(0)) * allowed_dt_ >
                   problem_.courant * least_spacing())
                allowed_dt_ /= 2;
        }
        constexpr double kCollapsed = 1e-9;
        if (allowed_dt_ > kCollapsed * progress_.time) return;
        const std::vector<Vec2> displacement = now_.displacement.download();
        Index least = 0;
        for (Index n = 0; n < grid().cell_count(); ++n) {
            if (Quad(grid(), n, displacement.data()).area() <
                Quad(grid(), least, displacement.data()).area())
                least = n;
        }
        report_tangle(least, "is all but flat, and the step has collapsed");
    }

    [[noreturn]] void report_tangle(Index cell, const char* what) const {
        const Vec3 x = problem_.cell_centre(cell, now_.displacement.download().data());
        fail_at(
            progress_,
            fmt::format("cell ({}, {}), at ({:.6g}, {:.6g}) m, {}. Raise viscosity.hourglass or "
                        "lower time.courant; a flow that shears or mixes needs the model pic",
                        cell % grid().cells[0], cell / grid().cells[0], x[0], x[1], what));
    }

    Reading read() {
        inverse_area_.upload(std::vector<exec::Peak>(1));
        return sums_.of(Read{fluid(), now_.state(), inverse_area_.data()})[0];
    }

    [[nodiscard]] Totals totals_of(const Reading& sum) const {
        return {1.0 * grid().node_count(),
                sum[kMass],
                {sum[kMomentumX], sum[kMomentumY], 0},
                sum[kKinetic],
                sum[kInternal]};
    }

    Problem problem_;
    Launcher<Kernels> launch_;
    exec::Arena arena_;
    const Material<double>* materials_;
    Stored now_;
    Stored next_;
    exec::Buffer<double> mass_;
    exec::Buffer<std::uint8_t> material_;
    exec::Buffer<Corners> forces_;
    exec::Buffer<double> work_;
    exec::Buffer<Status> status_;
    exec::Buffer<exec::Peak> inverse_area_;
    exec::RowSums<Launcher<Kernels>, Reading> sums_;
    Status seen_{};
    Progress progress_;
    double allowed_dt_ = 0;
    Vec<Vec2, 3> travel_{};
    Totals initial_;
};

}  // namespace

ModelKind model_kind() {
    ModelKind kind{
        "quad_fluid",
        "Kolsky and Goad's fluid, on a plane mesh that moves with it.",
        keys(),
        [](const config::Node& root) {
            const Problem problem = read_problem(root);
            MemoryEstimate memory = estimate_memory(problem.grid.node_count(), {162, 121, 120, 57});
            memory.mesh = 40.0 * problem.grid.cell_count();
            return simple_plan(
                {[problem](exec::Device& device, Archive* saved) {
                     return std::make_unique<QuadFluid>(device, problem, saved);
                 },
                 [problem] { static_cast<void>(first_cells(problem)); }, memory,
                 [cells = problem.grid.cells](double factor) {
                     return scaled_counts("grid.cells", {cells[0], cells[1], 1}, 2, factor);
                 }});
        },
        UnitSystem::kSi,
        Conservation::to_round_off};
    kind.history_results = {last_value("least_area", "m²")};
    return kind;
}

}  // namespace ejecta::quad_fluid
