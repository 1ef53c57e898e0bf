#pragma once

#include "models/pic/solver/apic_queue.hpp"

namespace ejecta::pic::apic {

/// Does between the affine scheme's steps what the device cannot.
template <class Backend, class Real, int D>
class ApicSolver final : public ApicQueue<Backend, Real, D> {
    using Step = ApicQueue<Backend, Real, D>;
    using Step::device, Step::domain, Step::grid_index, Step::particles, Step::constants,
        Step::tally;
    using Step::over_particles, Step::optional_fields, Step::communicator, Step::tiles, Step::sleep,
        Step::sampler, Step::known, Step::lay_in_tiles, Step::kStepsBetweenReviews;

public:
    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut)
        : ApicSolver(backend, problem, cut, Step::fresh_start(problem)) {}

    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut, Unseeded /*tag*/,
               const CarriedState<Real>& carried = {})
        : Step(backend, problem, cut, carried) {}

    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut,
               const CarriedState<Real>& carried)
        : ApicSolver(backend, problem, cut, Unseeded{}, carried) {
        this->seed([&](const Seeder<D>& seeder, std::uint64_t first_id) {
            return Plant<Real, D>{seeder, particles().current(), particles().start(), first_id};
        });
        this->crush_pores(particles().count());
        if constexpr (Compensated<Real>::kIsSingle) find_ambient_pressure();
        const Status<Real> status = find_fastest_signal(particles().current());
        if (status.time == 0) guess_next_step(usual_next_step(status));
        lay_in_tiles();
    }

    Advance advance(const Stretch& stretch) override {
        if (tiles().has_many_holes()) tiles().lay_plainly();
        lay_in_tiles();
        const Status<Real> status = this->take_steps(stretch);
        if (this->border() != nullptr) this->border()->note_step();
        if (status.tally.events[kFarBelowAmbient] > 0) set_ambient_pressure(0);
        const std::int64_t step = stretch.steps_before + known().steps;
        const bool is_drowsy = (step == 1 || step % kStepsBetweenReviews == 0) && review(step);
        if (known().is_merge_due) merge();
        if (is_drowsy) fall_asleep();
        admit();
        advance_piston(this->problem(), this->own_state());
        this->own_state().particles = this->all_particles();
        return {known().steps, known().particle_steps, known().longest_step};
    }

    std::unique_ptr<Solver> regrid() override {
        const exec::Range range(device(), "change_grid");
        tiles().lay_plainly();
        this->rehome([this] { return sampler(); });
        const Problem larger = on_larger_grid(this->problem());
        auto next = std::make_unique<ApicSolver>(device(), larger, Slabs(larger, communicator()),
                                                 this->carried());
        next->tiles().lay_plainly();
        next->inherit(*this, [&] { return next->sampler(); });
        next->raise_peak_pressure();
        if (!larger.obstacles.empty()) next->border()->inherit(*this->border());
        return next;
    }

    void keep(Archive& archive) override {
        tiles().lay_plainly();
        this->keep_core(archive);
        set_ambient_pressure(this->state().ambient_pressure);
        archive.keep("apic/steps_since_merging", known().steps_since_merging);
        archive.keep("apic/splits_requested", this->own_state().retired_counts[1]);
        sleep().keep(archive);
        if (this->border() != nullptr) this->border()->keep(archive);
    }

    void edit(const Edit& change) override {
        tiles().lay_plainly();
        sleep().wake_all();
        change({&particles().columns(), particles().count()});
        Particles<Real, D> looked_at = particles().current();
        looked_at.viscous_work = particles().spare().viscous_work;  // so that theirs stays limited
        const Status<Real> status = find_fastest_signal(looked_at);
        guess_next_step(std::min(usual_next_step(status), status.next_guessed_dt));
    }

    std::vector<float> blocked_shares() override {
        return this->border() != nullptr ? this->border()->blocked_shares() : std::vector<float>{};
    }

    std::vector<ObstacleLoad> obstacle_loads() override {
        return this->border() != nullptr ? this->border()->loads() : std::vector<ObstacleLoad>{};
    }

    Balance balance(std::span<ConservedTotals> by_material) override {
        return this->ledger().balance(sampler(), particles().count(), tiles().filled_slots(),
                                      by_material);
    }

    void read_gauges() override {
        if (this->device_gauges().empty()) return;
        lay_in_tiles();
        this->read_gauges_in(particles().columns(), [](Span all) { return all; });
    }

    ParticleAccess access() override {
        return {&particles().columns(), particles().count(), tiles().filled_slots()};
    }

    std::unique_ptr<Readout> readout() override {
        tiles().lay_plainly();
        return this->readout_of([this] { return sampler(); }, tiles().memory_between_steps());
    }

    RowParticles row_particles() override {
        lay_in_tiles();
        return {weigh_rows(tiles().occupied()),
                sleep().has_begun() ? weigh_rows(sleep().masks().sleeping) : std::vector<double>{}};
    }

    /// Deposit reads most of a particle, and Move reads and writes it; a tile's sums are written
    /// and read, and a node's fields about twice each way.
    [[nodiscard]] double step_traffic() const override {
        constexpr int kSort = 6 * sizeof(Index);
        const bool solids = this->has_solids();
        const int tile = 2 * tile_record_size<D>(false, solids) +
                         4 * (kGridFields<D> + (solids ? kSolidFields<D> : 0)) * kTileCells;
        const double ranks = communicator().size();
        return (static_cast<double>(this->state().particles) - ranks * tiles().sleepers()) *
                   (3 * binning::bytes_of<Particles<Real, D>>() + kSort +
                    optional_fields().traffic()) +
               ranks * this->listed_tiles() * tile * sizeof(Real);
    }

private:
    /// It also sets their viscosity.
    Status<Real> find_fastest_signal(const Particles<Real, D>& of) {
        over_particles(PrepareFirstStep<Real, D>{constants(), of, tally()});
        this->raise_peak_pressure();
        return this->read_status();
    }

    [[nodiscard]] Real usual_next_step(const Status<Real>& status) const {
        return static_cast<Real>(this->rule().allowed(status.allowed_step, status.tally.peak()));
    }

    void guess_next_step(Real step) {
        device().upload(&this->status()->next_guessed_dt, &step, sizeof step);
    }

    /// A larger grid can only lower it. Beyond an open side there is vacuum; and a side's work is
    /// booked for its whole face, which a stretch of wall or an obstacle would spoil.
    void find_ambient_pressure() {
        if (this->problem().has_vacuum_beyond() || this->problem().has_side_in_stretches() ||
            this->non_reflecting_sides().layer().meets_obstacle()) {
            set_ambient_pressure(0);
            return;
        }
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

    /// Returns whether something should fall asleep.
    bool review(std::int64_t step) {
        this->ledger().post();
        weigh_negligible_energy();
        if (this->state().time * this->problem().units.time() < this->problem().end_of_burning)
            return false;
        if (sleep().review(this->grid(), &this->work()->listed, step, this->state())) return true;
        if (static_cast<double>(sleep().sleepers_sound()) > this->state().signal_speed)
            sleep().measure_sound(particles().current());
        return false;
    }

    void weigh_negligible_energy() {
        const double share = negligible_share(this->problem());
        if (share == 0) return;
        const double energy = share * balance({}).present[kKinetic].value();
        const auto inverse = static_cast<Real>(std::min(ratio_or_zero(1.0, energy), 1e30));
        device().upload(&this->status()->specks.per_negligible_energy, &inverse, sizeof inverse);
    }

    void fall_asleep() {
        const exec::Range range(device(), "sleep");
        tiles().lay_plainly();
        this->rehome([this] { return sampler(); });
        sleep().fall_asleep(particles().start());
        bring_sleepers_to_rest();
        lay_in_tiles();
        sleep().measure_sound(particles().current());
    }

    void merge() {
        tiles().lay_plainly();
        this->merge_crowded([this] { return sampler(); });
        known().steps_since_merging = 0;
        bring_sleepers_to_rest();
    }

    void bring_sleepers_to_rest() {
        sleep().bring_to_rest(particles().current(), particles().count(),
                              this->ledger().driven() + kMomentum);
        this->raise_peak_pressure();
    }

    /// Particles from outside come after every rank's new halves, so the last takes them until the
    /// next sort.
    void admit() {
        const std::vector<InflowParticle<D>> incoming = this->due_particles();
        const auto count = static_cast<Index>(incoming.size());
        const std::uint64_t first_id = this->take_ids(count);
        if (count == 0 || !communicator().is_last()) return;
        const Index first = this->append(count);
        const Span slots(first, first + count);
        exec::for_each(device(), count,
                       Admit<Real, D>{this->driven_boundaries().upload(incoming),
                                      particles().current(), first, first_id});
        optional_fields().start(particles().current(), slots);
        this->crush_pores(slots);
        this->raise_peak_pressure(particles().columns(), slots);
        this->predict_cells(slots);
    }

    [[nodiscard]] std::vector<double> weigh_rows(NodeMask cells) {
        const Span rows = this->slabs().rows();
        const exec::Buffer<Index> counts(device(), rows.size());
        exec::for_each(
            device(), tiles().grid().words(),
            WeighRows<D>{tiles().grid(), tiles().bins(), cells, rows.first, counts.data()});
        std::vector<double> all;
        for (const std::vector<Index>& part : communicator().gather_lists(counts.download()))
            all.insert(all.end(), part.begin(), part.end());
        return all;
    }
};

}  // namespace ejecta::pic::apic
