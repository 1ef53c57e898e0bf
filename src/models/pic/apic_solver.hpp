#pragma once

#include "models/pic/solver_core.hpp"
#include "pic/apic/deposit.hpp"
#include "pic/apic/edges.hpp"
#include "pic/apic/grid_update.hpp"
#include "pic/apic/move.hpp"

namespace ejecta::pic::apic {

/// Owns the affine scheme's buffers, and orders its kernels.
template <class Backend, class Real, int D>
class ApicSolver final : public SolverCore<Backend, Real, D, Particles<Real, D>> {
    using Core = SolverCore<Backend, Real, D, Particles<Real, D>>;
    using Core::device, Core::domain, Core::lattice, Core::particles, Core::setting, Core::tally;
    using Core::over_nodes, Core::over_particles;

public:
    ApicSolver(Backend& backend, const Problem& problem)
        : Core(backend, problem),
          grid_{domain().field(), domain().vector_field(), domain().vector_field(),
                domain().field(), domain().field(),        domain().field(),
                domain().field(), domain().field()},
          cell_sums_(domain().field(Deposit<Real, D>::kNodes * Deposit<Real, D>::kSums)) {
        exec::for_each(device(), lattice().nodes,
                       Plant<Real, D>{this->seeder(), particles().current(), particles().start()});
        over_particles(PrepareFirstStep<Real, D>{setting(), particles().current(), tally()});
        this->read_status();
    }

    void step(double stop_time) override {
        const exec::Range range(device(), "step");
        bin(stop_time);
        deposit();
        apply_pressure();
        move();
    }

    Balance balance() override { return this->balance_of(sampler()); }
    std::unique_ptr<Readout> readout() override { return this->readout_of(sampler()); }

private:
    void bin(double stop_time) {
        const exec::Range range(device(), "bin");
        this->choose_step(stop_time);
        over_particles(PredictCells<Real, D>{setting(), particles().current(), particles().keys()});
        this->sort();
    }

    void deposit() {
        const exec::Range range(device(), "deposit");
        const exec::Segments segments = particles().segments();
        exec::segmented_sum(device(), segments,
                            Deposit<Real, D>{setting(), particles().current(), half_step_work()},
                            cell_sums_);
        over_nodes(lattice().all_nodes(),
                   GatherNodes<Real, D>{setting(), grid_, segments.start, cell_sums_});
        exec::for_each(device(), domain().centres().families + domain().corners().families,
                       FoldImages<Real, D>{grid_, domain().centres(), domain().corners()});
    }

    void apply_pressure() {
        const exec::Range range(device(), "pressure");
        over_nodes(lattice().all_corners(), CornerPressure<Real, D>{setting(), grid_});
        over_nodes(lattice().all_nodes(), Accelerate<Real, D>{setting(), grid_});
        exec::for_each(device(), domain().centres().families,
                       FillImages<Real, D>{grid_, domain().centres()});
        over_nodes(lattice().all_corners(), CornerDivergence<Real, D>{setting(), grid_});
    }

    void move() {
        const exec::Range range(device(), "move");
        over_particles(Move<Real, D>{setting(), grid_, particles().current(), particles().spare(),
                                     particles().segments().order, half_step_work(), tally()},
                       this->live_count());
        this->finish_step(sampler());
    }

    /// Borrows an array that Move is about to overwrite, slot for slot.
    [[nodiscard]] Real* half_step_work() { return particles().spare().viscous_work; }

    [[nodiscard]] Sampler<Real, D> sampler() {
        return {particles().current(), setting().materials.table};
    }

    Grid<Real, D> grid_;
    Real* cell_sums_;
};

}  // namespace ejecta::pic::apic
