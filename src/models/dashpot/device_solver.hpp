// CMake writes a short file for each device, which instantiates make_solver.
#pragma once

#include "exec/backend.hpp"
#include "materials/upload.hpp"
#include "models/dashpot/solver.hpp"

namespace ejecta::dashpot {

template <class Backend>
class DeviceSolver final : public Solver {
public:
    DeviceSolver(Backend& device, const Problem& problem)
        : device_(device),
          problem_(problem),
          arena_(device),
          line_{problem.cells, problem.geometry, array(), array(),
                arena_.array<std::uint8_t>(problem.cells)},
          materials_(upload_materials<double>(arena_, problem.materials, {})),
          code_(arena_.copy_of(problem.code)),
          now_{array(), array(), array()},
          next_{array(), array(), array()},
          forces_{array(), array(), array()},
          half_way_forces_{array(), array(), forces_.viscous_pressure},
          status_(device, 1),
          totals_(device, kTotals),
          found_(device, 1) {}

    void place(const Cells& cells) override {
        std::vector<double> inverse_masses(cells.x.size());
        for (Index n = 0; n <= line_.cells; ++n)
            inverse_masses[n] =
                2 / ((n > 0 ? cells.mass[n - 1] : 0) + (n < line_.cells ? cells.mass[n] : 0));
        const auto upload = [&]<class T>(T* to, const std::vector<T>& values) {
            device_.upload(to, values.data(), values.size() * sizeof(T));
        };
        upload(line_.mass, cells.mass);
        upload(line_.inverse_node_mass, inverse_masses);
        upload(line_.material, cells.material);
        upload(now_.x, cells.x);
        upload(now_.u, cells.u);
        upload(now_.energy, cells.energy);
        move(half_way_forces_, forces_, &status_.data()->tally);  // for no time, to find the forces
        seen_ = status_.read();
    }

    void keep(Archive& archive) override {
        const std::size_t count = line_.cells;
        archive.keep("nodes/inverse_mass", device_, line_.inverse_node_mass, count + 1);
        archive.keep("nodes/x", device_, now_.x, count + 1);
        archive.keep("nodes/u", device_, now_.u, count + 1);
        archive.keep("cells/mass", device_, line_.mass, count);
        archive.keep("cells/material", device_, line_.material, count);
        archive.keep("cells/energy", device_, now_.energy, count);
        archive.keep("cells/force_on_low", device_, forces_.on_low, count);
        archive.keep("cells/force_on_high", device_, forces_.on_high, count);
        archive.keep("cells/viscous_pressure", device_, forces_.viscous_pressure, count);
        archive.keep("clock/time", seen_.time);
        archive.keep("clock/dt", seen_.dt);
        archive.keep("clock/allowed_dt", seen_.allowed_dt);
        archive.keep("clock/fastest_rate", seen_.tally.peak_bits);
        archive.keep("books/work", seen_.work);
        archive.keep("books/impulse", seen_.impulse);
        archive.keep("negative_energies", seen_.tally.events[0]);
        if (archive.restoring()) status_.upload({&seen_, 1});
    }

    void step(double stop_time) override {
        const exec::Range range(device_, exec::Steps{line_.cells});
        drive(stop_time, false, forces_);
        move(forces_, half_way_forces_, &status_.data()->half_way);
        drive(stop_time, true, half_way_forces_);
        move(half_way_forces_, forces_, &status_.data()->tally);
        std::swap(now_, next_);
        seen_ = status_.read();
    }

    [[nodiscard]] const Status& status() const override { return seen_; }

    [[nodiscard]] Vec<double, kTotals> totals() override {
        totals_.upload(std::vector<exec::WideSum>(kTotals));
        exec::sum(device_, line_.cells, SumCells{line_.mass, now_}, totals_.data());
        const std::vector<exec::WideSum> sums = totals_.download();
        Vec<double, kTotals> values{};
        for (int total = 0; total < kTotals; ++total) values[total] = sums[total].value();
        return values;
    }

    [[nodiscard]] Index shocked_cell() override {
        found_.upload(std::vector<exec::Tally::Word>(1));
        exec::for_each(device_, line_.cells, FindShock{forces_.viscous_pressure, found_.data()});
        return static_cast<Index>(found_.read());
    }

    [[nodiscard]] Cells cells(Index first, Index count) const override {
        const auto download = [&]<class T>(const T* from, Index size) {
            std::vector<T> values(size);
            device_.download(values.data(), from + first, values.size() * sizeof(T));
            return values;
        };
        return {download(now_.x, count + 1),
                download(now_.u, count + 1),
                download(line_.mass, count),
                download(now_.energy, count),
                download(forces_.viscous_pressure, count),
                download(line_.material, count)};
    }

private:
    double* array() { return arena_.array<double>(std::size_t{1} + problem_.cells, 1); }

    void drive(double stop_time, bool whole_step, const Forces& forces) {
        const exec::Range range(device_, DriveEnds::kName);
        exec::for_each(device_, 1,
                       DriveEnds{line_, problem_.ends, code_, problem_.rule, stop_time, whole_step,
                                 now_, forces, next_, status_.data()});
    }

    void move(const Forces& forces, const Forces& next_forces, exec::Tally* tally) {
        const exec::Range range(device_, Move::kName);
        exec::for_each_lane<double>(device_, line_.cells,
                                    Move{line_, materials_, problem_.viscosity, now_, forces, next_,
                                         next_forces, status_.data(), tally});
    }

    Backend& device_;
    const Problem& problem_;
    exec::Arena arena_;
    Line line_;
    MaterialTable<double> materials_;
    const expression::Instruction* code_;
    State now_;
    State next_;
    Forces forces_;
    Forces half_way_forces_;
    exec::Buffer<Status> status_;
    Status seen_;
    exec::Buffer<exec::WideSum> totals_;
    exec::Buffer<exec::Tally::Word> found_;
};

template <exec::DeviceKind Kind>
std::unique_ptr<Solver> make_solver(exec::Device& device, const Problem& problem) {
    return std::make_unique<DeviceSolver<exec::Backend>>(dynamic_cast<exec::Backend&>(device),
                                                         problem);
}

}  // namespace ejecta::dashpot
