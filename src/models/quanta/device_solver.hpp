// CMake writes a short file for each device, which instantiates make_solver.
#pragma once

#include "exec/backend.hpp"
#include "materials/upload.hpp"
#include "models/quanta/solver.hpp"

namespace ejecta::quanta {

template <class Backend>
class DeviceSolver final : public Solver {
public:
    DeviceSolver(Backend& device, const Problem& problem)
        : device_(device),
          problem_(problem),
          arena_(device),
          medium_{problem.rules,
                  &upload_materials<double>(arena_, {problem.material}, {}).table->eos,
                  nullptr,
                  {}},
          status_(device, 1),
          mesh_(device, problem.mesh_cells) {}

    void place(const Particles& particles) override {
        medium_.starts = particles.starts;
        medium_.rules.weight = particles.weight;
        for (exec::Buffer<double>& positions : positions_) reserve(positions, count());
        positions_[0].upload(particles.positions);
        medium_.positions = positions_[0].data();
        validate();
    }

    void step(const Gains& gains, double dt) override {
        const exec::Range range(device_, exec::Steps{count()});
        if (gains != Gains{}) refill(gains);
        move(0, 1, 1, dt);
        if (problem_.third_order) {  // Shu and Osher's
            move(1, 2, 1.0 / 4, dt);
            move(2, 1, 2.0 / 3, dt);
        }
        take_next();
        validate();
    }

    [[nodiscard]] const Status& status() const override { return seen_; }
    [[nodiscard]] const Medium& medium() const override { return medium_; }

    [[nodiscard]] Particles particles() const override {
        return {positions_[0].download(count()), medium_.starts, medium_.rules.weight};
    }

    [[nodiscard]] std::vector<PerKind> sample_mesh() override {
        const double spacing = (problem_.upper() - problem_.lower()) / problem_.mesh_cells;
        exec::for_each(device_, problem_.mesh_cells,
                       SampleMesh{medium_, problem_.lower(), spacing, mesh_.data()});
        return mesh_.download();
    }

private:
    [[nodiscard]] Index count() const { return medium_.starts[kMostKinds]; }

    /// With room to spare, so that a step seldom allocates.
    void reserve(exec::Buffer<double>& positions, std::size_t needed) {
        if (needed > positions.size()) positions.reserve(device_, needed + needed / 16 + 256);
    }

    void take_next() {
        std::swap(positions_[0], positions_[1]);
        medium_.positions = positions_[0].data();
    }

    void refill(const Gains& gains) {
        const exec::Range range(device_, Refill::kName);
        Refill kernel{medium_, problem_.far, {}, {}, nullptr};
        for (int kind = 0; kind < kMostKinds; ++kind) {
            kernel.gained_low[kind] = gains[kind][0];
            kernel.new_starts[kind + 1] = kernel.new_starts[kind] +
                                          (medium_.starts[kind + 1] - medium_.starts[kind]) +
                                          gains[kind][0] + gains[kind][1];
        }
        medium_.starts = kernel.new_starts;
        reserve(positions_[1], count());
        kernel.to = positions_[1].data();
        exec::for_each(device_, count(), kernel);
        take_next();
        reserve(positions_[1], count());
        reserve(positions_[2], count());
    }

    void move(int from, int to, double share, double dt) {
        const exec::Range range(device_, Move::kName);
        Medium stage = medium_;
        stage.positions = positions_[from].data();
        exec::for_each(device_, count(),
                       Move{stage, problem_.far, medium_.positions, share, dt,
                            positions_[to].data(), status_.data()});
    }

    void validate() {
        if (!problem_.rules.periodic)
            exec::for_each(device_, problem_.rules.kinds,
                           SurveyFringes{medium_, problem_.margin, status_.data()});
        seen_ = status_.read();
    }

    Backend& device_;
    const Problem& problem_;
    exec::Arena arena_;
    Medium medium_;
    Vec<exec::Buffer<double>, 3> positions_;  ///< the state, and two stages
    exec::Buffer<Status> status_;
    Status seen_{};
    exec::Buffer<PerKind> mesh_;
};

template <exec::DeviceKind Kind>
std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem) {
    return std::make_unique<DeviceSolver<exec::Backend>>(dynamic_cast<exec::Backend&>(device),
                                                         problem);
}

}  // namespace ejecta::quanta
