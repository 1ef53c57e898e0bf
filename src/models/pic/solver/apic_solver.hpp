#pragma once

#include "models/pic/solver/solver_core.hpp"
#include "pic/apic/grid_update.hpp"
#include "pic/apic/move.hpp"
#include "pic/apic/particle_to_grid.hpp"
#include "pic/apic/seed_and_sample.hpp"
#include "pic/apic/share_heat.hpp"

namespace ejecta::pic::apic {

/// Owns the affine scheme's buffers, and orders its kernels.
template <class Backend, class Real, int D>
class ApicSolver final : public SolverCore<Backend, Real, D, Particles<Real, D>> {
    using Core = SolverCore<Backend, Real, D, Particles<Real, D>>;
    using Core::device, Core::domain, Core::grid_index, Core::particles, Core::constants,
        Core::tally;
    using Core::over_nodes, Core::over_particles, Core::halo, Core::optional_fields,
        Core::communicator;

public:
    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut)
        : ApicSolver(backend, problem, cut, Core::fresh_start(problem)) {}

    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut, Unseeded /*tag*/,
               const CarriedState<Real>& carried = {})
        : Core(backend, problem, cut, carried),
          grid_{domain().field(), domain().vector_field(), domain().vector_field(),
                domain().field(), domain().field(),        domain().field(),
                domain().field(), domain().field(),        domain().field(),
                domain().field()},
          cell_sums_(domain().field(kCellSums)),
          retention_{static_cast<Real>(problem.smoothing_courant),
                     static_cast<Real>(slowest_solid_sound_squared(problem))},
          most_expansion_(static_cast<Real>(most_expansion_to_split(problem))) {}

    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut,
               const CarriedState<Real>& carried)
        : ApicSolver(backend, problem, cut, Unseeded{}, carried) {
        this->seed([&](const Seeder<D>& seeder, std::uint64_t first_id) {
            return Plant<Real, D>{seeder, particles().current(), particles().start(), first_id};
        });
        over_particles(PrepareFirstStep<Real, D>{constants(), particles().current(), tally()});
        optional_fields().raise_peak_pressure([this] { return sampler(); });
        if (has_solid()) find_shock_energy();
        splits_requested_ = this->read_status().tally.events[kSplitDue];
    }

    void step(double stop_time) override {
        const exec::Range range(device(), "step");
        bin(stop_time);
        deposit();
        apply_pressure();
        move();
    }

    std::unique_ptr<Solver> regrid() override {
        const exec::Range range(device(), "change_grid");
        this->rehome([this] { return sampler(); });
        const Problem larger = on_larger_grid(this->problem());
        auto next = std::make_unique<ApicSolver>(device(), larger, Slabs(larger, communicator()),
                                                 this->carried());
        next->inherit(*this, [&] { return next->sampler(); });
        next->optional_fields().raise_peak_pressure([&] { return next->sampler(); });
        return next;
    }

    void keep(Archive& archive) override {
        this->keep_core(archive);
        archive.keep("apic/splits_requested", splits_requested_);
        archive.keep("apic/steps_since_merging", steps_since_merging_);
    }

    Balance balance() override { return this->ledger().balance(sampler(), particles().count()); }
    std::unique_ptr<Readout> readout() override {
        return this->readout_of([this] { return sampler(); });
    }

    /// Deposit reads most of a particle, and Move reads and writes it; a cell's sums are written
    /// and read, and its fields about twice each way.
    [[nodiscard]] double step_traffic() const override {
        constexpr int kPredictAndSort = 2 * D * sizeof(Real) + 5 * sizeof(Index);

        return 1.0 * this->state().particles *
                   (3 * binning::bytes_of<Particles<Real, D>>() + kPredictAndSort +
                    optional_fields().traffic()) +
               1.0 * grid_index().nodes * (2 * kCellSums + 4 * kGridFields<D>)*sizeof(Real);
    }

private:
    static constexpr int kCellSums = Deposit<Real, D>::kNodes * Deposit<Real, D>::kSums;

    [[nodiscard]] bool has_solid() const { return retention_.least_sound_squared > 0; }

    /// Twice what the most energetic particle, or the piston, could give by one shock.
    void find_shock_energy() {
        const exec::Buffer<exec::Tally> peak(device(), 1);
        over_particles(PeakEnergy<Real, D>{particles().current(), peak.data()});
        const Problem& problem = this->problem();
        const double piston = problem.piston ? problem.piston->fastest / problem.units.velocity : 0;
        double& energy = this->own_state().shock_energy;
        for (const exec::Tally& found : communicator().gather(peak.read()))
            energy = std::max({energy, 2 * found.peak(), square(piston)});
    }

    void bin(double stop_time) {
        const exec::Range range(device(), "bin");
        this->choose_step(stop_time);
        over_particles(
            PredictCells<Real, D>{constants(), particles().current(), particles().keys(), tally()});
        this->share_status();
        this->sort();
    }

    void deposit() {
        const exec::Range range(device(), "deposit");
        const exec::Segments segments = particles().segments();
        exec::segmented_sum(device(), segments,
                            Deposit<Real, D>{constants(), particles().current(), half_step_work()},
                            cell_sums_);
        halo().fetch_neighbours(Fields().add(cell_sums_, kCellSums).add_starts(segments.start));
        over_nodes(grid_index().all_nodes(),
                   GatherNodes<Real, D>{constants(), grid_, segments.start, cell_sums_});
        halo().fetch_images(Fields(grid_.mass, grid_.velocity, grid_.new_velocity,
                                   grid_.filled_volume, grid_.pressure));
        exec::for_each(device(), domain().centres().groups + domain().corners().groups,
                       FoldImages<Real, D>{grid_, domain().centres(), domain().corners()});
        halo().return_images(Fields(grid_.filled_volume, grid_.pressure));
    }

    void apply_pressure() {
        const exec::Range range(device(), "pressure");
        over_nodes(grid_index().all_corners(), CornerPressure<Real, D>{constants(), grid_});
        halo().fetch_upper_corners(Fields(grid_.filled_volume, grid_.pressure));
        over_nodes(grid_index().all_nodes(), Accelerate<Real, D>{constants(), grid_, retention_});
        this->drive(DrivenGrid<Real, Real, D>{grid_.mass, grid_.velocity, grid_.new_velocity, {}});
        this->watch_far_sides(grid_.velocity);
        exec::for_each(device(), domain().centres().groups,
                       FillImages<Real, D>{grid_, domain().centres()});
        const Fields motion(grid_.velocity, grid_.new_velocity, grid_.retention);
        halo().return_images(motion);
        halo().fetch_neighbours(motion);
        over_nodes(grid_index().all_corners(), CornerDivergence<Real, D>{constants(), grid_}, 1);
    }

    void move() {
        const exec::Range range(device(), "move");
        over_particles(Move<Real, D>{constants(), grid_, particles().keyed(), particles().spare(),
                                     particles().current().cell, particles().segments().order,
                                     half_step_work(), retention_.least_sound_squared,
                                     most_expansion_, tally()},
                       this->live_count());
        if (has_solid()) {
            const auto shock_energy = static_cast<Real>(this->state().shock_energy);
            this->over_cells(ShareHeat<Real, D>{particles().spare(), particles().segments().start,
                                                shock_energy, tally()});
        }
        const exec::Tally::Word requested = this->commit(sampler()).tally.events[kSplitDue];
        const auto due =
            static_cast<std::int64_t>(requested - std::exchange(splits_requested_, requested));
        ++steps_since_merging_;
        if (due > 0 && this->problem().splitting) resample(due);
        admit();
        optional_fields().raise_peak_pressure([this] { return sampler(); });
        advance_piston(this->problem(), this->own_state());
        this->own_state().particles = this->all_particles();
    }

    /// Splits as many as the limit on the count allows. At the limit, it makes room by merging.
    void resample(std::int64_t due) {
        constexpr int kStepsBetweenMerges = 10;  // since there may be nothing left to merge
        SolverState& state = this->own_state();
        const double most =
            std::min(this->problem().most_growth * static_cast<double>(state.usual_particles),
                     1.0 * binning::kMostParticles * communicator().size());
        auto granted = std::clamp<std::int64_t>(
            static_cast<std::int64_t>(most) - this->all_particles(), 0, due);
        if (granted < due && steps_since_merging_ >= kStepsBetweenMerges) {
            this->merge_crowded([this] { return sampler(); });
            steps_since_merging_ = granted = 0;
        }
        state.splits += granted;
        state.splits_put_off += due - granted;
        if (granted > 0) split(granted);
    }

    /// The first `granted` of those that are due, counting through the ranks in turn.
    void split(std::int64_t granted) {
        const std::int64_t before = parallel::sum_before(this->splits_due(), communicator().rank());
        const std::uint64_t first_id = this->take_ids(granted) + before;
        const auto own = static_cast<Index>(std::clamp<std::int64_t>(
            granted - before, 0, this->splits_due()[communicator().rank()]));
        if (own == 0) return;

        check_particle_count(1.0 * particles().count() + own);
        const Index parents = particles().append(own);
        Index* turn = particles().keys();
        exec::for_each_lane<Real>(device(), parents,
                                  FlagSplits<Real, D>{particles().current(), turn});
        device().exclusive_scan(turn, parents);
        exec::for_each(device(), parents,
                       Split<Real, D>{grid_index(), particles().current(),
                                      particles().columns().optional_on_device(), turn, own,
                                      parents, first_id});
    }

    /// Inflow particles come after every rank's new halves, so the last takes them until the next
    /// sort.
    void admit() {
        const std::vector<InflowParticle<D>> incoming = this->due_particles();
        const auto count = static_cast<Index>(incoming.size());
        const std::uint64_t first_id = this->take_ids(count);
        if (!communicator().is_last()) return;
        const Index first = particles().append(count);
        exec::for_each(device(), count,
                       Admit<Real, D>{this->driven_boundaries().upload(incoming),
                                      particles().current(), first, first_id});
        optional_fields().start(particles().current(), {first, first + count});
    }

    /// Borrows an array that Move is about to overwrite, slot for slot.
    [[nodiscard]] Real* half_step_work() { return particles().spare().viscous_work; }

    [[nodiscard]] Sampler<Real, D> sampler() {
        return {particles().current(), constants().materials.table};
    }

    Grid<Real, D> grid_;
    Real* cell_sums_;
    Retention<Real> retention_;
    Real most_expansion_;

    exec::Tally::Word splits_requested_ = 0;
    std::int64_t steps_since_merging_ = 0;
};

}  // namespace ejecta::pic::apic
