#pragma once

#include <algorithm>
#include <optional>

#include "binning/binned_particles.hpp"
#include "models/pic/decomposition/global_status.hpp"
#include "models/pic/decomposition/migration.hpp"
#include "models/pic/decomposition/saved_slabs.hpp"
#include "models/pic/decomposition/wide_halo.hpp"
#include "models/pic/output/device_readout.hpp"
#include "models/pic/setup/region_lists.hpp"
#include "models/pic/setup/seed_source.hpp"
#include "models/pic/solver/carried_state.hpp"
#include "models/pic/solver/conservation_ledger.hpp"
#include "models/pic/solver/device_gauges.hpp"
#include "models/pic/solver/driven_boundaries.hpp"
#include "models/pic/solver/far_sides.hpp"
#include "models/pic/solver/non_reflecting_sides.hpp"
#include "models/pic/solver/optional_fields.hpp"
#include "models/pic/solver/stepping.hpp"
#include "pic/grid/regrid.hpp"

namespace ejecta::pic {

struct Unseeded {};

/// What the schemes share: the domain, the binned particles, the clock and the ledger. Boxes of
/// nodes are given for the whole grid, and it keeps to this rank's part.
template <class Backend, class Real, int D, class ParticleArrays>
class SolverCore : public Solver {
public:
    [[nodiscard]] const Problem& problem() const final { return problem_; }
    [[nodiscard]] const SolverState& state() const final { return state_; }
    [[nodiscard]] std::vector<RegionFindings> findings() const final { return findings_; }

    [[nodiscard]] const Slabs& slabs() const final { return domain_.slabs(); }
    [[nodiscard]] RowParticles row_particles() override {
        return {migration_.particles_by_row(particles_.start()), {}};
    }

    void follow(const std::vector<std::uint64_t>& ids) final {
        tracer_ids_ = {device_, ids};
        state_.tracers = ids;
    }

    void set_gauges(const std::vector<Gauge>& gauges) final { gauges_.set(gauges); }
    [[nodiscard]] std::vector<Gauge> gauges() const final { return gauges_.download(); }
    void set_observer(StepObserver* observer) final { observer_ = observer; }

protected:
    SolverCore(Backend& device, Problem problem, const Slabs& cut,
               const CarriedState<Real>& carried)
        : device_(device),
          problem_(std::move(problem)),
          state_(carried.state),
          rule_(step_rule(problem_)),
          domain_(device, problem_, cut),
          particles_(device, cut.nodes(), domain_.margin(), particle_columns(problem_)),
          migration_(device, domain_.slabs()),
          global_status_(cut.communicator(), carried.status),
          global_sums_(device, cut.communicator()),
          ledger_(device, global_sums_, problem_, domain_.frame(), carried.balance),
          far_sides_(device, problem_, domain_),
          tracer_ids_(device, state_.tracers),
          gauges_(device, domain_) {
        device_.upload(status(), &carried.status, sizeof carried.status);
    }

    [[nodiscard]] static CarriedState<Real> fresh_start(const Problem& problem) {
        CarriedState<Real> start;
        if (problem.piston)
            start.state.piston.position = problem.piston->position / problem.units.length;
        advance_piston(problem, start.state);
        return start;
    }

    void keep_core(Archive& archive) {
        state_.keep(archive);
        keep_particles(archive);
        optional_fields().start_those_absent_from(archive);
        ledger_.keep(archive);
        Status<Real> now = domain_.status().read();
        keep_status(archive, now);
        if (archive.restoring()) {
            device_.upload(status(), &now, sizeof now);
            global_status_ = {communicator(), now};
            all_particles_ = static_cast<std::int64_t>(saved_particles(archive));
            read_status();
            follow(std::vector(state_.tracers));
            start_driving();
        }
        driven_boundaries_->inflow().keep(archive);
        non_reflecting_sides_->keep(archive);
    }

    [[nodiscard]] CarriedState<Real> carried() {
        return {state_, this->balance({}), read_status()};
    }

    [[nodiscard]] Backend& device() const { return device_; }
    [[nodiscard]] Domain<Real, D>& domain() { return domain_; }
    [[nodiscard]] const StepConstants<Real, D>& constants() const { return domain_.constants(); }
    [[nodiscard]] const GridIndex<D>& grid_index() const { return domain_.grid_index(); }
    [[nodiscard]] binning::BinnedParticles<ParticleArrays>& particles() { return particles_; }
    [[nodiscard]] OptionalFields<Backend, Real, D, ParticleArrays> optional_fields() const {
        return {device_, domain_, particles_};
    }
    [[nodiscard]] parallel::Communicator& communicator() const { return slabs().communicator(); }
    [[nodiscard]] HaloExchange halo() const { return {device_, slabs()}; }
    [[nodiscard]] std::int64_t all_particles() const { return all_particles_; }
    void set_all_particles(std::int64_t count) { state_.particles = all_particles_ = count; }
    [[nodiscard]] Migration& migration() { return migration_; }
    [[nodiscard]] GlobalSums<Backend>& global_sums() { return global_sums_; }
    [[nodiscard]] const StepRule& rule() const { return rule_; }
    [[nodiscard]] Status<Real>* status() const { return domain_.status().data(); }
    [[nodiscard]] ConservationLedger<Backend, D>& ledger() { return ledger_; }
    [[nodiscard]] DrivenBoundaries<Backend, D>& driven_boundaries() { return *driven_boundaries_; }
    [[nodiscard]] auto& non_reflecting_sides() { return *non_reflecting_sides_; }
    [[nodiscard]] const FarSides<Real, D>& far_sides() const { return far_sides_; }
    [[nodiscard]] DeviceGauges<Backend, Real, D>& device_gauges() { return gauges_; }
    [[nodiscard]] StepObserver* observer() const { return observer_; }
    [[nodiscard]] Clock clock() const { return {&status()->time, &status()->step}; }
    /// As they are within a step.
    [[nodiscard]] virtual ParticleAccess moving_particles() { return {&particles_.columns()}; }
    [[nodiscard]] SolverState& own_state() { return state_; }
    [[nodiscard]] exec::Tally* tally() const { return &status()->tally; }
    [[nodiscard]] Index* live_count() const { return &status()->particles; }

    template <class Kernel>
    void over_particles(const Kernel& kernel, const Index* live = nullptr) {
        exec::for_each_lane<Real>(device_, particles_.count(), kernel, live);
    }

    /// With `above`, it takes in that many rows of the next rank's.
    template <class Kernel>
    void over_nodes(const exec::NodeBox<D>& box, const Kernel& kernel, Index above = 0) {
        exec::for_each_node<Real>(device_, slabs().own(box, above), kernel);
    }

    template <class Kernel>
    void over_cells(const Kernel& kernel) {
        exec::for_each(device_, slabs().nodes(), kernel);
    }

    /// Fills the regions. `make_kernel(seeder, first_id)` makes the scheme's kernel for a cell.
    template <class MakeSeedKernel>
    void seed(MakeSeedKernel make_kernel) {
        SeedSource<D> source(device_, problem_, slabs().nodes());
        for (int n = 0; n < source.seeder().region_count; ++n) {
            Region& region = problem_.regions[n];
            if (region.heat_kind != Region::Heat::kTotalEnergy || region.mass > 0) continue;
            const Span rows = rows_of_region(problem_, n);
            const Span own = slabs().nodes();
            const auto node = [&](Index row) {
                return std::clamp(row * grid_index().stride[D - 1], own.first, own.end);
            };
            region.mass = global_sums_.sum(Span(node(rows.first), node(rows.end)),
                                           WeighRegion<D>{source.seeder(), n}) *
                          problem_.mass_unit();
        }
        source.update(problem_.regions);

        const Span cells = slabs().nodes();
        const exec::Buffer<exec::WideSum> own(device_, 1);
        exec::sum(device_, cells, CountSeeds<D>{source.seeder(), particles_.start()}, own.data());
        const double count = own.read().value();
        check_particle_count(count);
        device_.exclusive_scan(particles_.start() + cells.first, cells.size() + 1);
        particles_.begin_with(static_cast<Index>(count));
        const std::vector<Index> counts = communicator().gather(particles_.count());
        const std::uint64_t first_id =
            take_ids(parallel::sum_before(counts, communicator().size()));
        over_cells(make_kernel(source.seeder(),
                               first_id + parallel::sum_before(counts, communicator().rank())));
        optional_fields().start(particles_.current(), particles_.count());
        findings_ = joint_findings(communicator(), source.findings());
        start_driving();
        state_.usual_particles += all_particles_;
    }

    /// Counts new particles, on all ranks together, and returns the first of their ids.
    std::uint64_t take_ids(std::int64_t count) {
        all_particles_ += count;
        return std::exchange(state_.next_id, state_.next_id + count);
    }

    void choose_step(double stop_time) {
        exec::for_each(device_, 1, ChooseStep<Real>{status(), rule_, stop_time});
    }

    /// Sorts by the keys, after sending each particle to the rank that has its cell. That may move
    /// the arrays. `extra` is a further value for each particle, if it is not empty.
    void sort(exec::Buffer<Real>* extra = nullptr, bool many_move = false) {
        if (slabs().is_distributed()) migrate(extra);
        particles_.sort(live_count(), many_move);
        migration_.order_arrivals(particles_.segments());
    }

    /// After a sort: what `sampler` saw of the arrivals on the ranks that they came from.
    template <class Sampler>
    [[nodiscard]] ForeignSamples<D> foreign_samples(const Sampler& sampler) {
        if (!slabs().is_distributed()) return {};
        auto* samples = static_cast<Sample<D>*>(migration_.send_buffer(sizeof(Sample<D>)));
        exec::for_each(device_, migration_.emigrants(),
                       SampleListed<Sampler, D>{sampler, migration_.leavers(), samples});
        return {migration_.first_arrival(),
                static_cast<Sample<D>*>(migration_.exchange_buffers(sizeof(Sample<D>)))};
    }

    /// Lets the next kernels see what all ranks have reported so far.
    void share_status() {
        if (slabs().is_distributed()) agreed_status(domain_.status().read());
    }

    void key_by_present_cell() {
        over_particles(
            PresentCells<Real, D>{grid_index(), particles_.current(), particles_.keys()});
    }

    /// Waits for the device.
    Status<Real> read_status() { return adopt_status(domain_.status().read()); }

    Status<Real> adopt_status(const Status<Real>& own) {
        const Status<Real> now = agreed_status(own);
        state_.time = now.time;
        state_.step = now.step;
        state_.allowed_step = now.allowed_step;
        state_.entries = now.entries;
        state_.signal_speed =
            now.tally.peak_bits != 0 ? now.tally.peak() : static_cast<double>(now.signal_speed);
        state_.reached_far_side =
            now.edge_flow.peak() > square(problem_.disturbance) * now.flow.peak();
        state_.particles = all_particles_;
        communicator().statistics().particles = particles_.count();
        std::copy_n(now.tally.events.begin(), kEventCount, state_.events.begin());
        return now;
    }

    /// The step's one wait. Records the particles that left, as `leaving` sees them, and makes the
    /// new order current. `merged` of those that the sort dropped had no mass left.
    template <class Sampler>
    Status<Real> commit(const Sampler& leaving, std::int64_t merged = 0) {
        const Status<Real> now = read_status();
        reorder_optional_fields(device_, particles_, Span(now.particles));
        const std::int64_t dropped = all_particles_ - global_status_.particles();
        if (dropped > 0) {
            const Group gone =
                slabs().is_distributed()
                    ? Group{migration_.leavers() + migration_.emigrants(), migration_.departures()}
                    : Group{particles_.segments().order + now.particles,
                            static_cast<Index>(dropped)};
            ledger_.record_departures(leaving, gone.list, Span(gone.count));
            ledger_.post();
            if (observer_ != nullptr)
                observer_->before_removal(moving_particles(), gone.list, {nullptr, gone.count});
        }
        particles_.commit(now.particles);
        state_.merges += merged;
        state_.removed += dropped - merged;
        state_.particles = all_particles_ -= dropped;
        communicator().statistics().particles = now.particles;
        return now;
    }

    /// Sorts the particles by the cells that hold them now. `sampler()` is called for the ledger.
    template <class MakeSampler>
    void rehome(MakeSampler sampler, std::int64_t merged = 0) {
        key_by_present_cell();
        sort(nullptr, merged > 0);
        over_particles(Rehome<ParticleArrays, D>{grid_index(), particles_.current(),
                                                 particles_.spare(), particles_.segments().order},
                       live_count());
        commit(sampler(), merged);
    }

    template <class MakeSampler>
    void merge_crowded(MakeSampler sampler) {
        rehome(sampler);
        MergeCrowded<ParticleArrays, D> merge{particles_.current(),
                                              particles_.columns().optional_on_device(),
                                              particles_.start(),
                                              {},
                                              tracers()};
        std::copy_n(merge_boxes(problem_).begin(), D, merge.boxes.begin());
        rehome(sampler, static_cast<std::int64_t>(sum_over_cells(merge)));
    }

    [[nodiscard]] Coarsening<D> coarsening() const {
        return {grid_index(), old_grid_of<D>(problem_)};
    }

    /// Records the new space's particles, and adds those of the last grid, thinned to suit this
    /// one.
    template <class MakeSampler>
    void inherit(SolverCore& old, MakeSampler sampler) {
        const std::int64_t fresh = all_particles_;
        ledger_.record_as_entered(sampler(), particles_.count());
        state_.admitted += fresh;
        state_.usual_particles =
            std::max(old.state_.usual_particles, fresh + old.state_.usual_particles *
                                                             coarsening().old_grid.size() /
                                                             grid_index().real_cells().size());
        check_particle_count(1.0 * particles_.count() + old.particles_.count());
        all_particles_ += old.all_particles_;
        const Index first = particles_.append(old.particles_.count());
        exec::for_each(device_, old.particles_.count(),
                       Inherit<ParticleArrays, D>{coarsening(), old.particles_.current(),
                                                  particles_.current(), first});
        particles_.columns().copy_optional(old.particles_.columns(), old.particles_.count(), first);
        merge_crowded(sampler);
    }

    /// Books those that have come in through the sides by the end of the last step, on all ranks.
    [[nodiscard]] std::vector<InflowParticle<D>> due_particles() {
        std::vector<InflowParticle<D>> due = driven_boundaries_->due_particles(state_);
        non_reflecting_sides_->add_entering(state_.entries, due);
        Index number = 0;
        for (InflowParticle<D>& particle : due) {
            particle.seed.gradient = {};
            particle.seed.divergence = 0;
            particle.number = number++;
            ledger_.record_entry(particle);
        }
        check_particle_count(particles_.count() + static_cast<double>(due.size()));
        const auto count = static_cast<Index>(due.size());
        state_.admitted += count;
        const std::int64_t unsplit = state_.particles + count - state_.splits + state_.merges;
        if (count > 0)
            state_.usual_particles =
                std::max(state_.usual_particles, std::min(unsplit, state_.usual_particles + count));
        return due;
    }

    /// Other ranks' particles are only borrowed, so the state stays as it was.
    template <class MakeSampler>
    [[nodiscard]] std::unique_ptr<Readout> readout_of(MakeSampler sampler,
                                                      std::span<std::byte> idle_memory = {}) {
        const exec::Range range(device_, "output");
        key_by_present_cell();
        sort();
        const exec::Segments segments = particles_.segments();
        particles_.take_back(migration_.arrivals());
        return std::make_unique<DeviceReadout<Backend, Real, D, decltype(sampler())>>(
            device_, domain_, particles_.current(), particles_.columns(), particles_.spare(),
            particles_.count(), segments, sampler(), idle_memory);
    }

private:
    Status<Real> agreed_status(const Status<Real>& own) {
        const Status<Real> now = global_status_.reduce(own);
        if (slabs().is_distributed()) device_.upload(status(), &now, sizeof now);
        return now;
    }

    void migrate(exec::Buffer<Real>* extra) {
        const exec::Range range(device_, "migrate");
        const bool has_extra = extra != nullptr && extra->size() > 0;
        const auto columns = [&] {
            std::vector<binning::Column> all = particles_.columns_and_keys();
            if (has_extra) all.insert(all.begin(), binning::Column::of(extra->data()));
            return all;
        };
        particles_.append(migration_.send(columns(), particles_.count(), particles_.sorted()));
        if (has_extra) extra->reserve(device_, particles_.capacity(), migration_.first_arrival());
        migration_.receive(columns(), slabs().nodes().end, slabs().nodes().end);
    }

    void keep_particles(Archive& archive) {
        if (!slabs().is_distributed()) {
            particles_.keep(archive);
            return;
        }
        const Slice own = keep_layout(archive, slabs(), device_, particles_.start(),
                                      particles_.sorted(), particles_.count());
        if (archive.restoring()) {
            particles_.reserve(static_cast<Index>(own.count()));
            particles_.begin_with(static_cast<Index>(own.ranges[0].count));
            particles_.append(static_cast<Index>(own.ranges[1].count));
        }
        particles_.each_record(archive, [&](const std::string& name, auto* array) {
            archive.keep(name, device_, array, own);
        });
    }

    void start_driving() {
        const Span rows =
            problem_.scheme == Scheme::kApic ? WideHalo(slabs()).rows().listed : slabs().rows();
        driven_boundaries_.emplace(device_, problem_, slabs(), rows, state_);
        non_reflecting_sides_.emplace(device_, problem_, domain_, rows);
    }

    [[nodiscard]] Tracers tracers() const {
        return {tracer_ids_.data(), static_cast<int>(tracer_ids_.size())};
    }

    template <class Kernel>
    double sum_over_cells(const Kernel& kernel) {
        return global_sums_.sum(slabs().nodes(), kernel);
    }

    Backend& device_;
    Problem problem_;
    SolverState state_;
    StepRule rule_;
    Domain<Real, D> domain_;
    binning::BinnedParticles<ParticleArrays> particles_;
    std::int64_t all_particles_ = 0;  ///< on all ranks
    Migration migration_;
    GlobalStatus<Real> global_status_;
    GlobalSums<Backend> global_sums_;
    ConservationLedger<Backend, D> ledger_;
    FarSides<Real, D> far_sides_;
    // These two wait until the regions are weighed.
    std::optional<DrivenBoundaries<Backend, D>> driven_boundaries_;
    std::optional<NonReflectingSides<Backend, Real, D>> non_reflecting_sides_;
    std::vector<RegionFindings> findings_;
    exec::Buffer<std::uint64_t> tracer_ids_;
    DeviceGauges<Backend, Real, D> gauges_;
    StepObserver* observer_ = nullptr;
};

}  // namespace ejecta::pic
