// What the host would otherwise wait to decide: whether a step can begin, which particles split
// after it, and whether the next may follow.
#pragma once

#include "pic/apic/share_heat.hpp"
#include "pic/apic/split_and_merge.hpp"
#include "pic/tiles/work.hpp"

namespace ejecta::pic::apic {

/// What a step has changed in the number of particles, on one rank or summed over some.
struct Turnover {
    Index departures = 0;
    Index sleepers = 0;
    Offspring offspring{};

    constexpr void add(const Turnover& other) {
        departures += other.departures;
        sleepers += other.sleepers;
        for (std::size_t n = 0; n < offspring.size(); ++n) offspring[n] += other.offspring[n];
    }
};

/// What the host has set for a run of steps. It is called for as soon as one of these is passed.
struct StepLimits : StepBounds {
    double far_flow_squared = 0;  ///< as a share of the fastest; zero if far sides are not watched
    std::int64_t most_particles = 0;  ///< on all ranks; zero if they do not split
    Index slots = 0;
    Index tiles = 0;
    Vec<Index, kContactLists> for_contact{};
    bool has_ambient_pressure = false;
};

template <class Real>
struct StepControl {
    Work work;
    StepLimits limits;
    Turnover turnover;
    SplitGrant grant;

    bool lacks_room_to_sort = false;  ///< the step has then not begun
    bool lacks_room_to_split = false;
    bool is_merge_due = false;
    Index is_observer_behind = 0;  ///< the splits then wait for the host, as if they lacked room

    // Of all ranks. The host sets them before a run of steps, and takes them back after it.
    std::int64_t steps = 0;
    std::int64_t particle_steps = 0;
    std::int64_t particle_steps_asleep = 0;
    std::int64_t particles = 0;
    std::int64_t removed = 0;
    std::int64_t splits = 0;
    std::int64_t splits_put_off = 0;
    std::int64_t steps_since_merging = 0;
    std::uint64_t next_id = 0;
    double longest_step = 0;
    Real shock_energy = 0;  ///< see ShareHeat
    Real wake_speed = 0;    ///< see sleep.hpp
    Real sleepers_sound = 0;

    /// `before` is of the lower ranks.
    EJECTA_HD void finish(const Status<Real>& status, const Turnover& before, const Turnover& all) {
        ++steps;
        ++steps_since_merging;
        particle_steps += particles;
        particle_steps_asleep += all.sleepers;
        particles -= all.departures;
        removed += all.departures;
        longest_step = max(longest_step, status.step);
        shock_energy = static_cast<Real>(kMostOverCell * status.cell_energy.peak());
        work.awake = work.moving;
        work.end = work.awake.end;
        grant_splits(before.offspring, all.offspring);
        turnover = {};
        if (is_merge_due || lacks_room_to_split || is_observer_behind != 0 ||
            has_passed_a_limit(status)) {
            work.stop();
        } else {
            work.start();
        }
    }

    /// Once there is room.
    EJECTA_HD void allow_splits() {
        grant.groups = groups_of(kSplitGroup, grant.parents.size());
        work.end = work.needed_slots;
        lacks_room_to_split = false;
    }

private:
    /// As many as the limit on the count allows, and first those that have split least. At the
    /// limit, the host makes room by merging.
    EJECTA_HD void grant_splits(const Offspring& before, const Offspring& all) {
        constexpr int kStepsBetweenMerges = 10;  // since there may be nothing left to merge
        std::int64_t due = 0;
        for (const Index count : all) due += count;
        if (due == 0) return;
        const std::int64_t room = limits.most_particles - particles;
        is_merge_due = due > room && steps_since_merging >= kStepsBetweenMerges;
        grant = {{}, work.awake, 0, next_id};
        std::int64_t added = 0;
        std::int64_t end = work.end;
        for (int left = kMostSplits<3>; left > 0 && !is_merge_due; --left) {
            if (added + all[left] > room) continue;
            grant.generations |= 1 << left;
            grant.first_id += before[left];
            added += all[left];
            end += turnover.offspring[left];
        }
        particles += added;
        next_id += added;
        splits += added;
        splits_put_off += due - added;
        if (end == work.end) return;
        work.needed_slots = static_cast<Index>(min(end, std::int64_t{kEverything.end}));
        lacks_room_to_split = end > limits.slots || is_observer_behind != 0;
        if (!lacks_room_to_split) allow_splits();
    }

    [[nodiscard]] EJECTA_HD bool has_passed_a_limit(const Status<Real>& status) const {
        return status.entries > 0 || status.time >= limits.stop_time ||
               !(status.tally.peak() <= limits.fastest_signal) ||
               status.allowed_step <
                   max(limits.least_step, limits.least_share_of_longest * longest_step) ||
               status.time + status.allowed_step == status.time ||
               (limits.far_flow_squared > 0 &&
                status.edge_flow.peak() > limits.far_flow_squared * status.flow.peak()) ||
               (limits.has_ambient_pressure && status.tally.events[kFarBelowAmbient] > 0);
    }
};

/// Once the cells have been counted. If the particles and the tiles fit, it chooses the step.
template <class Real>
struct BeginStep {
    static constexpr const char* kName = "choose_step";
    StepControl<Real>* control;
    Status<Real>* status;
    StepRule rule;
    const Index* start;

    EJECTA_HD void operator()(Index /*only*/) const {
        Work& work = control->work;
        if (!work.is_running()) return;
        const bool has_tiles = work.listed.end <= control->limits.tiles;
        work.needed_slots =
            has_tiles && work.listed.end > 0 ? start[work.bins.end] : work.awake.first;
        bool fits = has_tiles && work.needed_slots <= control->limits.slots;
        for (int list = 0; list < kContactLists; ++list)
            fits = fits && work.needed_for_contact[list] <= control->limits.for_contact[list];
        if (!fits) {
            control->lacks_room_to_sort = true;
            work.stop();
            return;
        }
        work.moving = {work.awake.first, work.needed_slots};
        control->turnover.departures = work.departing.size();
        exec::raise_peak(&status->tally, control->sleepers_sound);
        ChooseStep<Real>{status, rule, control->limits.stop_time}(0);
    }
};

/// For one process. Over ranks the host does this, with the sums of them all.
template <class Real>
struct FinishStep {
    static constexpr const char* kName = "finish_step";
    StepControl<Real>* control;
    Status<Real>* status;

    EJECTA_HD void operator()(Index /*only*/) const {
        control->grant.groups = {};
        if (!control->work.is_running()) return;
        status->specks.settle(status->tally);
        control->turnover.sleepers = control->work.sleepers;
        control->finish(*status, {}, control->turnover);
    }
};

}  // namespace ejecta::pic::apic
