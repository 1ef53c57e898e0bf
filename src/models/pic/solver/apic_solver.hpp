#pragma once

#include "models/pic/solver/apic_fields.hpp"
#include "models/pic/solver/solver_core.hpp"
#include "models/pic/solver/two_phases.hpp"
#include "pic/apic/grid_update.hpp"
#include "pic/apic/move.hpp"
#include "pic/apic/particle_to_grid.hpp"
#include "pic/apic/seed_and_sample.hpp"
#include "pic/apic/share_heat.hpp"
#include "pic/apic/sharpening.hpp"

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
          grid_(grid_in(domain())),
          ringed_corners_(domain().upload_halo(problem, NodeKind::kRingedCorner)),
          cell_sums_(domain().field(kCellSums)),
          smoothing_{static_cast<Real>(problem.smoothing_courant),
                     static_cast<Real>(slowest_solid_sound_squared(problem))},
          most_expansion_(static_cast<Real>(most_expansion_to_split(problem))),
          offspring_counts_(backend, 1) {
        if (has_gas_and_condensed_matter(problem)) two_phases_.emplace(backend, domain());
    }

    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut,
               const CarriedState<Real>& carried)
        : ApicSolver(backend, problem, cut, Unseeded{}, carried) {
        this->seed([&](const Seeder<D>& seeder, std::uint64_t first_id) {
            return Plant<Real, D>{seeder, particles().current(), particles().start(), first_id};
        });
        if constexpr (Compensated<Real>::kIsSingle) find_ambient_pressure();
        over_particles(PrepareFirstStep<Real, D>{constants(), particles().current(), tally()});
        optional_fields().raise_peak_pressure([this] { return sampler(); });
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
        set_ambient_pressure(this->state().ambient_pressure);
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

    /// A larger grid can only lower it. Beyond an open side there is vacuum.
    void find_ambient_pressure() {
        if (grid_index().has(Boundary::kOpen)) return;
        const exec::Buffer<exec::Tally> found(device(), 1);
        over_particles(
            FindLeastPressure<Real, D>{constants().materials, particles().current(), found.data()});
        double inverse = this->state().time > 0 ? 1 / this->state().ambient_pressure : 0;
        for (const exec::Tally& own : communicator().gather(found.read()))
            inverse = std::max(inverse, own.peak());
        set_ambient_pressure(ratio_or_zero(1.0, inverse));
    }

    void set_ambient_pressure(double pressure) {
        this->own_state().ambient_pressure = pressure;
        domain().set_ambient_pressure(this->problem(), pressure);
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
        const Fields sums(grid_.mass, grid_.velocity, grid_.filled_volume, grid_.pressure,
                          grid_.viscous_pressure);
        halo().fetch_images(Fields(sums).add(grid_.new_velocity));
        exec::for_each(device(), domain().centres().groups + domain().corners().groups,
                       FoldImages<Real, D>{grid_, domain().centres(), domain().corners()});
        halo().return_images(sums);
        halo().fetch_neighbours(sums);
        if (two_phases_) two_phases_->relax_pressures(particles().current(), segments);
    }

    void apply_pressure() {
        const exec::Range range(device(), "pressure");
        const exec::NodeBox<D> nodes = grid_index().all_nodes();
        const exec::NodeBox<D> corners = grid_index().all_corners();
        over_nodes(corners, CornerPressure<Real, D>{constants(), grid_}, 1);
        over_nodes(nodes, Accelerate<Real, D>{constants(), grid_, smoothing_});
        // A driven cell's acceleration is not what it will do, and must not reach its neighbours.
        this->driven_boundaries().clear_in_driven_cells(grid_.sharpening, this->state().piston);
        share(FillImages<Real, D, 2>{
            domain().centres(), grid_.mean_velocity, {grid_.smoothing, grid_.sharpening}});
        over_nodes(nodes, SharpenAcceleration<Real, D>{constants(), grid_});
        this->drive(DrivenGrid<Real, Real, D>{grid_.mass, grid_.velocity, grid_.new_velocity, {}});
        this->watch_far_sides(grid_.velocity);
        share(FillImages<Real, D, 0>{domain().centres(), grid_.new_velocity, {}});
        over_nodes(nodes, SharpenMeanVelocity<Real, D>{grid_index(), grid_});
        share(FillImages<Real, D, 0>{domain().centres(), grid_.mean_velocity, {}});
        over_nodes(corners, CornerDivergence<Real, D>{constants(), grid_}, 1);
        share(FillImages<Real, 0, 1>{ringed_corners_, {}, {grid_.plain_divergence}});
        over_nodes(corners, LimitViscosity<Real, D>{grid_index(), grid_});
        share(FillImages<Real, 0, 1>{domain().corners(), {}, {grid_.limited_divergence}});
    }

    /// Brings fields up to date beyond the sides, and in the next ranks' rows.
    template <class Fill>
    void share(const Fill& fill) {
        exec::for_each(device(), fill.halo.groups, fill);
        const Fields fields(fill.vector, fill.scalars);
        halo().return_images(fields);
        halo().fetch_neighbours(fields);
    }

    void move() {
        const exec::Range range(device(), "move");
        over_particles(
            Move<Real, D>{constants(), grid_,
                          two_phases_ ? two_phases_->relaxation() : Relaxation<Real>{},
                          particles().keyed(), particles().spare(), particles().current().cell,
                          particles().segments().order, half_step_work(),
                          smoothing_.least_sound_squared, most_expansion_, tally()},
            this->live_count());
        if (two_phases_) {
            const auto shock_energy = static_cast<Real>(this->state().shock_energy);
            this->over_cells(ShareHeat<Real, D>{particles().spare(), particles().segments().start,
                                                shock_energy, tally(),
                                                &domain().status().data()->cell_energy});
        }
        const Status<Real> status = this->commit(sampler());
        this->own_state().shock_energy = kMostOverCell * status.cell_energy.peak();
        if (status.tally.events[kFarBelowAmbient] > 0) set_ambient_pressure(0);
        const exec::Tally::Word requested = status.tally.events[kSplitDue];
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
        const std::int64_t room = static_cast<std::int64_t>(most) - this->all_particles();
        std::int64_t added = 0;
        if (due <= room) {
            added = split({kAllGenerations, this->splits_due()});
        } else if (steps_since_merging_ >= kStepsBetweenMerges) {
            this->merge_crowded([this] { return sampler(); });
            steps_since_merging_ = 0;
        } else if (room > 0) {
            added = split(generations_that_fit(room));
        }
        state.splits += added;
        state.splits_put_off += due - added;
    }

    struct Grant {
        Generations generations;
        std::vector<Index> added;  ///< by rank
    };

    /// Those that have split least come first.
    Grant generations_that_fit(std::int64_t room) {
        using Counts = Vec<exec::WideSum, kMostSplits<D> + 1>;
        const Counts zeros{};
        offspring_counts_.upload({&zeros, 1});
        exec::sum(device(), particles().count(),
                  CountOffspring<D>{particles().current().splits_left},
                  offspring_counts_.data()->data());
        const std::vector<Counts> by_rank = communicator().gather(offspring_counts_.read());
        Grant grant{0, std::vector<Index>(by_rank.size())};
        for (int left = kMostSplits<D>; left > 0; --left) {
            std::int64_t wanted = 0;
            for (const Counts& counts : by_rank) wanted += std::llround(counts[left].value());
            if (wanted > room) continue;
            room -= wanted;
            grant.generations |= 1 << left;
            for (std::size_t rank = 0; rank < by_rank.size(); ++rank)
                grant.added[rank] += static_cast<Index>(by_rank[rank][left].value());
        }
        return grant;
    }

    /// Returns how many particles that adds, on all ranks.
    std::int64_t split(const Grant& grant) {
        const std::int64_t added = parallel::sum_before(grant.added, communicator().size());
        const std::uint64_t first_id =
            this->take_ids(added) + parallel::sum_before(grant.added, communicator().rank());
        const Index own = grant.added[communicator().rank()];
        if (own == 0) return added;

        check_particle_count(1.0 * particles().count() + own);
        const Index parents = particles().append(own);
        Index* turn = particles().keys();
        exec::for_each(device(), parents,
                       FlagSplits<D>{particles().current().splits_left, grant.generations, turn});
        device().exclusive_scan(turn, parents);
        exec::for_each(device(), parents,
                       Split<Real, D>{grid_index(), particles().current(),
                                      particles().columns().optional_on_device(), turn,
                                      grant.generations, parents, first_id});
        return added;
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
        return {particles().current(), constants().materials.table, constants().ambient_pressure};
    }

    Grid<Real, D> grid_;
    Halo ringed_corners_;
    std::optional<TwoPhases<Backend, Real, D>> two_phases_;
    Real* cell_sums_;
    Smoothing<Real> smoothing_;
    Real most_expansion_;
    exec::Buffer<Vec<exec::WideSum, kMostSplits<D> + 1>> offspring_counts_;

    exec::Tally::Word splits_requested_ = 0;
    std::int64_t steps_since_merging_ = 0;
};

}  // namespace ejecta::pic::apic
