#pragma once

#include <algorithm>
#include <optional>

#include "binning/binned_particles.hpp"
#include "models/pic/books.hpp"
#include "models/pic/device_readout.hpp"
#include "models/pic/drivers.hpp"
#include "models/pic/seed_source.hpp"
#include "models/pic/stepping.hpp"
#include "pic/grid_change.hpp"

namespace ejecta::pic {

/// What a solver takes over from the one on the last grid.
template <class Real>
struct Legacy {
    SolverState state;
    Balance balance;
    Status<Real> status{};
};

template <class Real>
void keep_status(Archive& archive, Status<Real>& status) {
    archive.keep("clock/time", status.time);
    archive.keep("clock/step", status.step);
    archive.keep("clock/allowed_step", status.allowed_step);
    archive.keep("clock/dt", status.dt);
    archive.keep("clock/signal_speed", status.signal_speed);
    archive.keep("clock/fastest_signal", status.tally.peak_bits);
    archive.keep("clock/split_requests", status.tally.events[kSplitDue]);
    for (int event = 0; event < kEventCount; ++event) {
        archive.keep(std::string("events/") + kEventNames[event], status.tally.events[event]);
    }
}

struct Unseeded {};

/// What the schemes share: the domain, the binned particles, the clock and the books.
template <class Backend, class Real, int D, class ParticleArrays>
class SolverCore : public Solver {
public:
    [[nodiscard]] const Problem& problem() const final { return problem_; }
    [[nodiscard]] const SolverState& state() const final { return state_; }
    [[nodiscard]] std::vector<RegionFindings> findings() const final { return findings_; }

    void follow(const std::vector<std::uint64_t>& ids) final {
        tracer_ids_ = {device_, ids};
        state_.tracers = ids;
    }

protected:
    SolverCore(Backend& device, Problem problem, const Legacy<Real>& legacy)
        : device_(device),
          problem_(std::move(problem)),
          state_(legacy.state),
          rule_(step_rule(problem_)),
          domain_(device, problem_),
          particles_(device, domain_.lattice().nodes, domain_.margin()),
          books_(device, problem_, legacy.balance),
          tracer_ids_(device, state_.tracers),
          total_(device, 1) {
        device_.upload(status(), &legacy.status, sizeof legacy.status);
    }

    [[nodiscard]] static Legacy<Real> fresh_start(const Problem& problem) {
        Legacy<Real> start;
        if (problem.piston)
            start.state.piston.position = problem.piston->position / problem.units.length;
        advance_piston(problem, start.state);
        return start;
    }

    void keep_core(Archive& archive) {
        state_.keep(archive);
        particles_.keep(archive);
        books_.keep(archive);
        Status<Real> now = domain_.status().read();
        keep_status(archive, now);
        if (archive.restoring()) {
            device_.upload(status(), &now, sizeof now);
            read_status();
            follow(std::vector(state_.tracers));
            drivers_.emplace(device_, problem_, state_.time);
        }
        drivers_->inflow().keep(archive);
    }

    [[nodiscard]] Legacy<Real> legacy() { return {state_, this->balance(), read_status()}; }

    [[nodiscard]] Backend& device() const { return device_; }
    [[nodiscard]] Domain<Real, D>& domain() { return domain_; }
    [[nodiscard]] const Setting<Real, D>& setting() const { return domain_.setting(); }
    [[nodiscard]] const Lattice<D>& lattice() const { return domain_.lattice(); }
    [[nodiscard]] binning::BinnedParticles<ParticleArrays>& particles() { return particles_; }
    [[nodiscard]] Books<Backend, D>& books() { return books_; }
    [[nodiscard]] Drivers<Backend, D>& drivers() { return *drivers_; }
    [[nodiscard]] SolverState& own_state() { return state_; }
    [[nodiscard]] exec::Tally* tally() const { return &status()->tally; }
    [[nodiscard]] Index* live_count() const { return &status()->particles; }

    template <class Kernel>
    void over_particles(const Kernel& kernel, const Index* live = nullptr) {
        exec::for_each_lane<Real>(device_, particles_.count(), kernel, live);
    }

    template <class Kernel>
    void over_nodes(const exec::NodeBox<D>& box, const Kernel& kernel) {
        exec::for_each_node<Real>(device_, box, kernel);
    }

    /// Fills the regions. `planter(seeder, first_id)` makes the scheme's kernel for a cell.
    template <class Planter>
    void sow(Planter planter) {
        SeedSource<D> source(device_, problem_);
        for (int n = 0; n < source.seeder().region_count; ++n) {
            Region& region = problem_.regions[n];
            if (region.heat_kind != Region::Heat::kTotalEnergy || region.mass > 0) continue;
            region.mass = sum_over_cells(WeighRegion<D>{source.seeder(), n}) * problem_.mass_unit();
        }
        source.update(problem_.regions);

        const double count = sum_over_cells(CountSeeds<D>{source.seeder(), particles_.start()});
        check_particle_count(count);
        device_.exclusive_scan(particles_.start(), lattice().nodes + 1);
        particles_.begin_with(static_cast<Index>(count));
        exec::for_each(device_, lattice().nodes,
                       planter(source.seeder(), take_ids(particles_.count())));
        findings_ = source.findings();
        drivers_.emplace(device_, problem_, state_.time);
        state_.usual_particles += particles_.count();
    }

    /// The first of `count` new ids.
    std::uint64_t take_ids(Index count) {
        return std::exchange(state_.next_id, state_.next_id + count);
    }

    void choose_step(double stop_time) {
        exec::for_each(device_, 1, ChooseStep<Real>{status(), rule_, stop_time});
    }

    void sort() { particles_.sort(live_count()); }

    void key_by_present_cell() {
        over_particles(PresentCells<Real, D>{lattice(), particles_.current(), particles_.keys()});
    }

    template <class Stored>
    void watch_far_sides(const Vec<Stored*, D>& velocity) {
        // A signal crosses less than a cell in a step.
        constexpr Index kDepth = 3;
        if (!problem_.has(Role::kFar)) return;
        over_nodes(lattice().real_cells(), WatchFlow<Stored, D>{velocity, &status()->flow});
        for (int a = 0; a < D; ++a) {
            for (int end = 0; end < 2; ++end) {
                if (problem_.axes[a].roles[end] != Role::kFar) continue;
                over_nodes(cells_along(lattice(), a, end, kDepth),
                           WatchFlow<Stored, D>{velocity, &status()->edge_flow});
            }
        }
    }

    /// Waits for the device.
    Status<Real> read_status() {
        const Status<Real> now = domain_.status().read();
        state_.time = now.time;
        state_.step = now.step;
        state_.allowed_step = now.allowed_step;
        state_.signal_speed =
            now.tally.peak_bits != 0 ? now.tally.peak() : static_cast<double>(now.signal_speed);
        state_.reached_far_side =
            now.edge_flow.peak() > square(problem_.disturbance) * now.flow.peak();
        state_.particles = particles_.count();
        std::copy_n(now.tally.events.begin(), kEventCount, state_.events.begin());
        return now;
    }

    /// The step's one wait. Books the particles that left, as `leaving` sees them, and makes the
    /// new order current. `merged` of those that the sort dropped had no mass left.
    template <class Sampler>
    Status<Real> commit(const Sampler& leaving, Index merged = 0) {
        const Status<Real> now = read_status();
        const Index dropped = particles_.count() - now.particles;
        books_.book_departures(leaving, particles_.segments().order + now.particles, dropped);
        particles_.commit(now.particles);
        state_.merges += merged;
        state_.removed += dropped - merged;
        state_.particles = now.particles;
        return now;
    }

    /// Sorts the particles by the cells that hold them now. `sampler()` is called for the books.
    template <class MakeSampler>
    void rehome(MakeSampler sampler, Index merged = 0) {
        key_by_present_cell();
        sort();
        over_particles(Rehome<ParticleArrays, D>{lattice(), particles_.current(),
                                                 particles_.spare(), particles_.segments().order},
                       live_count());
        commit(sampler(), merged);
    }

    template <class MakeSampler>
    void merge_crowded(MakeSampler sampler) {
        rehome(sampler);
        MergeCrowded<ParticleArrays, D> merge{
            particles_.current(), particles_.start(), {}, tracers()};
        std::copy_n(merge_boxes(problem_).begin(), D, merge.boxes.begin());
        rehome(sampler, static_cast<Index>(sum_over_cells(merge)));
    }

    [[nodiscard]] Coarsening<D> coarsening() const { return {lattice(), old_grid_of<D>(problem_)}; }

    /// Books the new space's particles, and adds those of the last grid, thinned to suit this one.
    template <class MakeSampler>
    void inherit(SolverCore& old, MakeSampler sampler) {
        const Index fresh = particles_.count();
        books_.book_as_entered(sampler(), fresh);
        state_.admitted += fresh;
        state_.usual_particles =
            std::max(old.state_.usual_particles, fresh + old.state_.usual_particles *
                                                             coarsening().old_grid.size() /
                                                             lattice().real_cells().size());
        check_particle_count(1.0 * fresh + old.particles_.count());
        const Index first = particles_.append(old.particles_.count());
        exec::for_each(device_, old.particles_.count(),
                       Inherit<ParticleArrays, D>{coarsening(), old.particles_.current(),
                                                  particles_.current(), first});
        merge_crowded(sampler);
    }

    /// Those due through inflow sides by the present time, with room made for them.
    [[nodiscard]] std::vector<Entrant<D>> entrants() {
        std::vector<Entrant<D>> due = drivers_->inflow().entrants(state_.time, books_.entered());
        check_particle_count(particles_.count() + static_cast<double>(due.size()));
        const auto count = static_cast<Index>(due.size());
        particles_.reserve(particles_.count() + count);
        state_.admitted += count;
        const std::int64_t unsplit = state_.particles + count - state_.splits + state_.merges;
        if (count > 0)
            state_.usual_particles =
                std::max(state_.usual_particles, std::min(unsplit, state_.usual_particles + count));
        return due;
    }

    template <class Sampler>
    [[nodiscard]] std::unique_ptr<Readout> readout_of(const Sampler& sampler) {
        const exec::Range range(device_, "output");
        key_by_present_cell();
        sort();
        return std::make_unique<DeviceReadout<Backend, Real, D, Sampler>>(
            device_, domain_, particles_.current(), particles_.spare(), particles_.segments(),
            sampler, tracers());
    }

private:
    [[nodiscard]] Status<Real>* status() const { return domain_.status().data(); }

    [[nodiscard]] Tracers tracers() const {
        return {tracer_ids_.data(), static_cast<int>(tracer_ids_.size())};
    }

    template <class Kernel>
    double sum_over_cells(const Kernel& kernel) {
        total_.upload(Vec<exec::WideSum, 1>{});
        exec::sum(device_, lattice().nodes, kernel, total_.data());
        return total_.read().value();
    }

    Backend& device_;
    Problem problem_;
    SolverState state_;
    StepRule rule_;
    Domain<Real, D> domain_;
    binning::BinnedParticles<ParticleArrays> particles_;
    Books<Backend, D> books_;
    std::optional<Drivers<Backend, D>> drivers_;  ///< made once the regions have been weighed
    std::vector<RegionFindings> findings_;
    exec::Buffer<std::uint64_t> tracer_ids_;
    exec::Buffer<exec::WideSum> total_;
};

}  // namespace ejecta::pic
