#pragma once

#include <bit>

#include "models/pic/solver/apic_step.hpp"

namespace ejecta::pic::apic {

/// Takes the affine scheme's steps: many for one wait in one process, and one at a time over ranks.
template <class Backend, class Real, int D>
class ApicQueue : public ApicStep<Backend, Real, D> {
public:
    /// The piston and inflow are worked out on the host, step by step.
    [[nodiscard]] bool queues_steps() const final {
        return device().runs_ahead() && !this->slabs().is_distributed() &&
               !this->problem().has(BoundaryRole::kInflow) &&
               !this->problem().has(BoundaryRole::kPiston);
    }

protected:
    using Step = ApicStep<Backend, Real, D>;
    using Step::device, Step::grid_index, Step::particles, Step::tally, Step::communicator,
        Step::tiles, Step::sleep, Step::contact;

    /// How often the host looks for matter at rest, and posts the ledger.
    static constexpr std::int64_t kStepsBetweenReviews = 64;

    ApicQueue(Backend& backend, const Problem& problem, const Slabs& cut,
              const CarriedState<Real>& carried)
        : Step(backend, problem, cut, carried) {
        device().forget_replays();
    }

    /// The host's copy of the control.
    [[nodiscard]] StepControl<Real>& known() { return known_; }
    [[nodiscard]] Index listed_tiles() const { return listed_tiles_; }

    /// At least one. The particles must lie in tiles.
    Status<Real> take_steps(const Stretch& stretch) {
        set_control(stretch);
        if (this->slabs().is_distributed()) return step_over_ranks();
        const Status<Real> status =
            queue_steps(stretch.steps_before + 1, std::min(steps_to_queue(stretch), patience_));
        patience_ =
            status.entries > 0 ? known_.steps : std::min(2 * patience_, kStepsBetweenReviews);
        return status;
    }

    void lay_in_tiles() {
        if (tiles().is_in_tiles()) return;
        tiles().lay_in_tiles(sleep().masks().sleeping);
        if (tiles().tile_capacity() == 0) listed_tiles_ = tiles().reserve_for_occupied();
        this->predict_cells({tiles().first_awake(), particles().count()});
    }

    /// Returns the first of the new slots.
    Index append(Index count) {
        tiles().reserve_slots(std::int64_t{particles().count()} + count);
        return particles().append(count);
    }

private:
    void set_control(const Stretch& stretch) {
        const Problem& problem = this->problem();
        const SolverState& state = this->state();
        const double most =
            std::min(stretch.most_growth * static_cast<double>(state.usual_particles),
                     1.0 * binning::kMostParticles * communicator().size());
        StepLimits& limits = known_.limits;
        static_cast<StepBounds&>(limits) = stretch;
        limits.far_flow_squared = stretch.watches_far_sides ? square(problem.disturbance) : 0;
        limits.most_particles = static_cast<std::int64_t>(most);
        limits.has_ambient_pressure = state.ambient_pressure > 0;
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
        if (contact() != nullptr) {
            contact()->make_room(known_.work.needed_for_contact, particles().capacity());
            known_.limits.for_contact = contact()->capacity();
        }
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
    Status<Real> queue_steps(std::int64_t first, std::int64_t count) {
        Status<Real> status{};
        do {
            start_work();
            device().ranges().set_next_step(first);
            for (std::int64_t n = 0; n < count; ++n) queue_step();
            exchange({}, &status).finish();
            if ((count - known_.steps) % 2 != 0) tiles().swap();
            particles().set_counts(known_.work.awake.end, known_.work.end);
            if (known_.lacks_room_to_sort) make_room();
        } while (known_.steps == 0);
        let_observer_catch_up();
        if (known_.lacks_room_to_split) split_in_new_room();
        return take_back(status);
    }

    void queue_step() {
        const exec::Range range(device(), exec::Steps{known_.particles});
        const auto launch = [this] {
            this->bin([this] { contact()->mark_bodies(particles().current()); });
            if (!device().runs_ahead() && lacks_room())
                return;  // a profile counts only whole steps
            {
                const exec::Range deposit_range(device(), "deposit");
                this->deposit(1);
                this->deposit_bodies();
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
                contact() != nullptr ? contact()->generation() : 0,
                std::bit_cast<std::uint64_t>(this->state().ambient_pressure)};
    }

    /// It waits three times: for the particles that leave, for the outer rows' sums, and for the
    /// status. With contact it also waits for the bodies' cells, and for the size of their sums.
    Status<Real> step_over_ranks() {
        const exec::Range range(device(), exec::Steps{known_.particles});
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
        let_observer_catch_up();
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
        for (bool is_first_try = true;; is_first_try = false) {
            start_work();
            this->bin([&] {
                if (!is_first_try) return;  // the other ranks have gone on
                contact()->mark_bodies(particles().current());
                parallel::exchange_on_device(communicator(), device(), contact()->mask_messages());
            });
            const exec::Range range(device(), "deposit");
            if (this->migration().arrivals() > 0)
                exec::for_each(device(), tiles().cells(),
                               this->migration().seating(tiles().start(), particles().order()));
            this->deposit(0);
            this->deposit(2);
            this->deposit_bodies();
            parallel::DeviceExchange sums = exchange(record_messages());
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

    [[nodiscard]] parallel::Exchange record_messages() {
        parallel::Exchange messages = tiles().record_messages();
        if (contact() == nullptr) return messages;
        auto downloads = contact()->row_downloads();
        downloads.push_back({&known_, this->control(), sizeof known_});
        parallel::DeviceExchange(communicator(), device(), {}, std::move(downloads)).finish();
        if (known_.lacks_room_to_sort) return {};
        const parallel::Exchange more = contact()->record_messages();
        messages.out.insert(messages.out.end(), more.out.begin(), more.out.end());
        messages.in.insert(messages.in.end(), more.in.begin(), more.in.end());
        return messages;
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

    void let_observer_catch_up() {
        if (std::exchange(known_.is_observer_behind, 0) != 0)
            this->observer()->catch_up(this->moving_particles(), known_.work.awake, this->clock());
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

    Index listed_tiles_ = 0;
    /// Particles that enter stop the queue, and the steps behind would be launched for nothing.
    std::int64_t patience_ = kStepsBetweenReviews;
    StepControl<Real> known_;
};

}  // namespace ejecta::pic::apic
