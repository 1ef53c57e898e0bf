#pragma once

#include <bit>

#include "models/pic/solver/apic_step.hpp"

namespace ejecta::pic::apic {

/// Queues the affine scheme's steps, and does between them what the device cannot.
template <class Backend, class Real, int D>
class ApicSolver final : public ApicStep<Backend, Real, D> {
    using Step = ApicStep<Backend, Real, D>;
    using Step::device, Step::domain, Step::grid_index, Step::particles, Step::constants,
        Step::tally;
    using Step::over_particles, Step::optional_fields, Step::communicator, Step::tiles, Step::sleep,
        Step::sampler;

public:
    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut)
        : ApicSolver(backend, problem, cut, Step::fresh_start(problem)) {}

    ApicSolver(Backend& backend, const Problem& problem, const Slabs& cut, Unseeded /*tag*/,
               const CarriedState<Real>& carried = {})
        : Step(backend, problem, cut, carried) {
        device().forget_replays();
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
        const Status<Real> status = this->read_status();
        const auto guess =
            static_cast<Real>(this->rule().allowed(status.allowed_step, status.tally.peak()));
        if (status.time == 0)
            device().upload(&this->status()->next_guessed_dt, &guess, sizeof guess);
        lay_in_tiles();
    }

    Advance advance(const Stretch& stretch) override {
        if (tiles().has_many_holes()) tiles().lay_plainly();
        lay_in_tiles();
        set_control(stretch);
        const Status<Real> status = this->slabs().is_distributed()
                                        ? step_over_ranks()
                                        : queue_steps(steps_to_queue(stretch));
        if (status.tally.events[kFarBelowAmbient] > 0) set_ambient_pressure(0);
        const std::int64_t step = stretch.steps_before + known_.steps;
        const bool is_drowsy = (step == 1 || step % kStepsBetweenReviews == 0) && review(step);
        if (known_.is_merge_due) merge();
        if (is_drowsy) fall_asleep();
        admit();
        advance_piston(this->problem(), this->own_state());
        this->own_state().particles = this->all_particles();
        return {known_.steps, known_.particle_steps, known_.longest_step};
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
        next->optional_fields().raise_peak_pressure([&] { return next->sampler(); });
        return next;
    }

    void keep(Archive& archive) override {
        tiles().lay_plainly();
        this->keep_core(archive);
        set_ambient_pressure(this->state().ambient_pressure);
        archive.keep("apic/steps_since_merging", known_.steps_since_merging);
        archive.keep("apic/splits_requested", this->own_state().retired_counts[1]);
        sleep().keep(archive);
    }

    /// The piston and inflow are worked out on the host, step by step.
    [[nodiscard]] bool queues_steps() const override {
        return device().runs_ahead() && !this->slabs().is_distributed() &&
               !this->problem().has(BoundaryRole::kInflow) &&
               !this->problem().has(BoundaryRole::kPiston);
    }

    Balance balance() override {
        return this->ledger().balance(sampler(), particles().count(), tiles().filled_slots());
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
        constexpr int kTile = 2 * TileRecord<D, false>::size() + 4 * kGridFields<D> * kTileCells;
        const double ranks = communicator().size();
        return (static_cast<double>(this->state().particles) - ranks * tiles().sleepers()) *
                   (3 * binning::bytes_of<Particles<Real, D>>() + kSort +
                    optional_fields().traffic()) +
               ranks * listed_tiles_ * kTile * sizeof(Real);
    }

private:
    /// How often the host looks for matter at rest, and posts the ledger.
    static constexpr std::int64_t kStepsBetweenReviews = 64;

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

    void lay_in_tiles() {
        if (tiles().is_in_tiles()) return;
        tiles().lay_in_tiles(sleep().masks().sleeping);
        if (tiles().tile_capacity() == 0) listed_tiles_ = tiles().reserve_for_occupied();
        this->predict_cells({tiles().first_awake(), particles().count()});
    }

    void set_control(const Stretch& stretch) {
        const Problem& problem = this->problem();
        const SolverState& state = this->state();
        const double most =
            std::min(problem.most_growth * static_cast<double>(state.usual_particles),
                     1.0 * binning::kMostParticles * communicator().size());
        known_.limits = {
            .stop_time = stretch.stop_time,
            .fastest_signal = stretch.fastest_signal,
            .least_step = stretch.least_step,
            .least_share_of_longest = stretch.least_share_of_longest,
            .far_flow_squared = stretch.watches_far_sides ? square(problem.disturbance) : 0,
            .most_particles = static_cast<std::int64_t>(most),
            .has_ambient_pressure = state.ambient_pressure > 0};
        known_.steps = known_.particle_steps = known_.removed = known_.splits =
            known_.splits_put_off = 0;
        known_.particle_steps_asleep = 0;
        known_.is_merge_due = false;
        known_.particles = this->all_particles();
        known_.next_id = state.next_id;
        known_.longest_step = stretch.longest_step;
        known_.shock_energy = static_cast<Real>(state.shock_energy);
        known_.wake_speed = sleep().wake_speed();
        known_.sleepers_sound = sleep().sleepers_sound();
    }

    void start_work() {
        known_.work.awake = {tiles().first_awake(), particles().sorted()};
        known_.work.end = particles().count();
        known_.work.sleepers = tiles().sleepers();
        known_.work.start();
        known_.limits.slots = particles().capacity();
        known_.limits.tiles = tiles().tile_capacity();
        known_.lacks_room_to_sort = false;
        upload_control();
    }

    void upload_control() { device().upload(this->control(), &known_, sizeof known_); }

    [[nodiscard]] std::int64_t steps_to_queue(const Stretch& stretch) {
        const SolverState& state = this->state();
        if (!queues_steps() || stretch.steps_before == 0) return 1;
        const std::int64_t most = std::min(
            stretch.most_steps, kStepsBetweenReviews - stretch.steps_before % kStepsBetweenReviews);
        const double to_stop = (stretch.stop_time - state.time) / state.allowed_step;
        return to_stop < static_cast<double>(most)
                   ? std::min(static_cast<std::int64_t>(to_stop) + 2, most)
                   : most;
    }

    /// Waits once, unless the first step finds too little room.
    Status<Real> queue_steps(std::int64_t count) {
        Status<Real> status{};
        do {
            start_work();
            for (std::int64_t n = 0; n < count; ++n) queue_step();
            exchange({}, &status).finish();
            if ((count - known_.steps) % 2 != 0) tiles().swap();
            particles().set_counts(known_.work.awake.end, known_.work.end);
            if (known_.lacks_room_to_sort) make_room();
        } while (known_.steps == 0);
        if (known_.lacks_room_to_split) split_in_new_room();
        return take_back(status);
    }

    void queue_step() {
        const exec::Range range(device(), "step");
        const auto launch = [this] {
            this->bin();
            if (!device().runs_ahead() && lacks_room())
                return;  // a profile counts only whole steps
            {
                const exec::Range deposit_range(device(), "deposit");
                this->deposit(1);
                this->gather();
            }
            this->apply_pressure();
            const exec::Range move_range(device(), "move");
            this->move();
            exec::for_each(device(), 1, FinishStep<Real>{this->control(), this->status()});
            tiles().swap();
            this->split();
            tiles().swap();
        };
        if (this->problem().has(BoundaryRole::kPiston)) {
            launch();  // its kernels' arguments change with every step
        } else {
            device().replay(replay_key(), launch);
        }
        tiles().swap();
    }

    [[nodiscard]] bool lacks_room() {
        exchange({}).finish();
        return known_.lacks_room_to_sort;
    }

    [[nodiscard]] exec::ReplayKey replay_key() {
        const auto address = [](const void* array) {
            return reinterpret_cast<std::uintptr_t>(array);
        };
        return {address(particles().current().cell),
                address(particles().keys()),
                static_cast<std::uint64_t>(particles().capacity()),
                static_cast<std::uint64_t>(tiles().tile_capacity()),
                sleep().has_begun(),
                std::bit_cast<std::uint64_t>(this->state().ambient_pressure)};
    }

    /// It waits three times: for the particles that leave, for the outer rows' sums, and for the
    /// status.
    Status<Real> step_over_ranks() {
        const exec::Range range(device(), "step");
        migrate();
        deposit_over_ranks();
        this->apply_pressure();
        const exec::Range move_range(device(), "move");
        this->move();
        tiles().swap();

        Status<Real> own{};
        exchange(sleep().has_begun() ? tiles().messages_of(sleep().masks().stirred)
                                     : parallel::Exchange{},
                 &own)
            .finish();
        const Status<Real> status = this->adopt_status(own);
        known_.turnover.sleepers = known_.work.sleepers;
        Turnover before;
        Turnover all;
        const std::vector<Turnover> turnovers = communicator().gather(known_.turnover);
        for (int rank = 0; rank < communicator().size(); ++rank) {
            if (rank == communicator().rank()) before = all;
            all.add(turnovers[rank]);
        }
        known_.grant = {};
        known_.finish(status, before, all);
        particles().set_counts(known_.work.awake.end, known_.work.awake.end);
        if (known_.lacks_room_to_split || known_.grant.groups.size() > 0) split_in_new_room();
        take_back_counts();
        return status;
    }

    void migrate() {
        const exec::Range range(device(), "migrate");
        const Index arrivals = this->migration().send(particles().columns_and_keys(),
                                                      {tiles().first_awake(), particles().count()},
                                                      particles().sorted());
        append(arrivals);
        this->migration().receive(particles().columns_and_keys(), kEmigrated, grid_index().nodes);
        if (arrivals == 0 || !grid_index().has(Boundary::kWall)) return;
        constexpr exec::Tally::Word kPerhaps = 1;
        device().upload(&tally()->events[kMidpointAtWall], &kPerhaps, sizeof kPerhaps);
    }

    /// The outer rows go first, and travel while the inner ones are summed.
    void deposit_over_ranks() {
        for (;;) {
            start_work();
            this->bin();
            const exec::Range range(device(), "deposit");
            if (this->migration().arrivals() > 0)
                exec::for_each(device(), tiles().cells(),
                               this->migration().seating(tiles().start(), particles().order()));
            this->deposit(0);
            this->deposit(2);
            parallel::DeviceExchange sums = exchange(tiles().record_messages());
            this->deposit(1);
            sums.await_downloads();
            if (known_.lacks_room_to_sort) {
                make_room();
                continue;
            }
            sums.finish();
            this->gather();
            return;
        }
    }

    /// With the control, and the status if it is asked for.
    [[nodiscard]] parallel::DeviceExchange exchange(parallel::Exchange messages,
                                                    Status<Real>* status = nullptr) {
        return {communicator(),
                device(),
                std::move(messages),
                {{&known_, this->control(), sizeof known_},
                 {status, this->status(), status != nullptr ? sizeof *status : 0}}};
    }

    void make_room() {
        tiles().make_room(known_.work);
        sleep().forget_waking();
    }

    void split_in_new_room() {
        tiles().reserve_slots(known_.work.needed_slots);
        known_.allow_splits();
        upload_control();
        this->split();
        particles().set_counts(known_.work.awake.end, known_.work.end);
    }

    Status<Real> take_back(const Status<Real>& status) {
        const Status<Real> now = this->adopt_status(status);
        take_back_counts();
        return now;
    }

    void take_back_counts() {
        SolverState& state = this->own_state();
        this->set_all_particles(known_.particles);
        state.next_id = known_.next_id;
        state.removed += known_.removed;
        state.particle_steps_asleep += known_.particle_steps_asleep;
        state.splits += known_.splits;
        state.splits_put_off += known_.splits_put_off;
        state.shock_energy = static_cast<double>(known_.shock_energy);
        listed_tiles_ = known_.work.listed.size();
        tiles().set_sleepers(known_.work.sleepers);
        communicator().statistics().particles =
            particles().count() - tiles().first_awake() + tiles().sleepers();
    }

    /// Returns whether something should fall asleep.
    bool review(std::int64_t step) {
        this->ledger().post();
        weigh_negligible_energy();
        if (sleep().review(this->grid(), &this->work()->listed, step, this->state())) return true;
        if (static_cast<double>(sleep().sleepers_sound()) > this->state().signal_speed)
            sleep().measure_sound(particles().current());
        return false;
    }

    void weigh_negligible_energy() {
        const double share = negligible_share(this->problem());
        if (share == 0) return;
        const double energy = share * balance().present[kKinetic].value();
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
        known_.steps_since_merging = 0;
        bring_sleepers_to_rest();
    }

    void bring_sleepers_to_rest() {
        sleep().bring_to_rest(particles().current(), particles().count(),
                              this->ledger().driven() + kMomentum);
        optional_fields().raise_peak_pressure([this] { return sampler(); });
    }

    /// Returns the first of the new slots.
    Index append(Index count) {
        tiles().reserve_slots(std::int64_t{particles().count()} + count);
        return particles().append(count);
    }

    /// Inflow particles come after every rank's new halves, so the last takes them until the next
    /// sort.
    void admit() {
        const std::vector<InflowParticle<D>> incoming = this->due_particles();
        const auto count = static_cast<Index>(incoming.size());
        const std::uint64_t first_id = this->take_ids(count);
        if (count == 0 || !communicator().is_last()) return;
        const Index first = append(count);
        const Span slots(first, first + count);
        exec::for_each(device(), count,
                       Admit<Real, D>{this->driven_boundaries().upload(incoming),
                                      particles().current(), first, first_id});
        optional_fields().start(particles().current(), slots);
        optional_fields().raise_peak_pressure([this] { return sampler(); }, particles().columns(),
                                              slots);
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

    Index listed_tiles_ = 0;
    StepControl<Real> known_;  ///< the host's copy
};

}  // namespace ejecta::pic::apic
