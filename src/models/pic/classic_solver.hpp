#pragma once

#include "models/pic/solver_core.hpp"
#include "pic/classic/edges.hpp"
#include "pic/classic/transport.hpp"

namespace ejecta::pic::classic {

/// Owns the classic scheme's buffers, and orders its kernels.
template <class Backend, class Real, int D>
class ClassicSolver final : public SolverCore<Backend, Real, D, Markers<Real, D>> {
    using Core = SolverCore<Backend, Real, D, Markers<Real, D>>;
    using Core::device, Core::domain, Core::lattice, Core::particles, Core::setting, Core::tally;
    using Core::over_nodes, Core::over_particles;

public:
    ClassicSolver(Backend& backend, const Problem& problem)
        : Core(backend, problem), grid_(allocate_grid(problem)) {
        if (grid_.shares.with_heat) fall_heat_.make_room(device(), particles().count());
        exec::for_each(device(), lattice().nodes,
                       Plant<Real, D>{this->seeder(), particles().current(), particles().start(),
                                      grid_.tentative});
        this->key_by_present_cell();
        settle();
    }

    void step(double stop_time) override {
        const exec::Range range(device(), "step");
        apply_pressure(stop_time);
        move();
        settle();
    }

    Balance balance() override { return this->balance_of(sampler(grid_.flow, nullptr)); }

    std::unique_ptr<Readout> readout() override {
        const exec::Range range(device(), "output");
        over_nodes(lattice().all_corners(),
                   CornerReadings<Real, D>{setting(), grid_, grid_.least_density, grid_.pressure});
        return this->readout_of(sampler(grid_.flow, nullptr));
    }

private:
    Grid<Real, D> allocate_grid(const Problem& problem) {
        const auto flow = [&] {
            return CellFlow<D>{domain().template vector_field<double>(),
                               domain().template field<double>()};
        };
        CornerShares<Real, D> shares{nullptr, setting().materials.count,
                                     problem.gravity != Point{}};
        shares.records = domain().field(shares.nodes());
        return {domain().template field<double>(),
                flow(),
                flow(),
                shares,
                domain().vector_field(),
                domain().field(),
                domain().field(),
                domain().field(),
                domain().field(),
                domain().field()};
    }

    void apply_pressure(double stop_time) {
        const exec::Range range(device(), "pressure");
        over_nodes(lattice().all_corners(), CornerPressure<Real, D>{setting(), grid_, tally()});
        this->choose_step(stop_time);
        over_nodes(lattice().real_cells(), Accelerate<Real, D>{setting(), grid_});
        exec::for_each(device(), domain().centres().families,
                       FillDriftImages<Real, D>{grid_, domain().centres()});
        over_nodes(lattice().all_corners(), CornerWork<Real, D>{setting(), grid_, tally()});
        over_nodes(lattice().real_cells(), ShareWork<Real, D>{setting(), grid_, tally()});
    }

    void move() {
        const exec::Range range(device(), "move");
        over_particles(Move<Real, D>{setting(), grid_, particles().current(), particles().keys(),
                                     fall_heat_.data(), tally()});
    }

    /// Brings the cells up to date with particles that have been given their new keys.
    void settle() {
        {
            const exec::Range range(device(), "bin");
            this->sort();
        }
        {
            const exec::Range range(device(), "deposit");
            exec::segmented_sum(
                device(), particles().segments(),
                Deposit<Real, D>{grid_.shares, particles().current(), particles().spare(),
                                 particles().keys(), fall_heat_.data()},
                grid_.shares.records);
        }
        const exec::Range range(device(), "repartition");
        exec::for_each(device(), lattice().nodes,
                       Repartition<Real, D>{grid_, particles().current(), particles().start(),
                                            particles().segments()});
        exec::for_each(device(), domain().centres().families,
                       FillImages<Real, D>{grid_, domain().centres()});
        this->finish_step(sampler(grid_.tentative, fall_heat_.data()));
    }

    [[nodiscard]] Sampler<Real, D> sampler(const CellFlow<D>& flow, const Real* fall_heat) {
        return {particles().current(), lattice(),      flow,
                grid_.least_density,   grid_.pressure, fall_heat};
    }

    Grid<Real, D> grid_;
    exec::Buffer<Real> fall_heat_;
};

}  // namespace ejecta::pic::classic
