#pragma once

#include "models/pic/solver/solver_core.hpp"
#include "pic/classic/face_work.hpp"
#include "pic/classic/seed_and_sample.hpp"
#include "pic/classic/side_cells.hpp"
#include "pic/classic/transport.hpp"

namespace ejecta::pic::classic {

/// Owns the buffers of the classic scheme, mended or as printed, and orders its kernels.
template <class Backend, class Real, int D>
class ClassicSolver final : public SolverCore<Backend, Real, D, Markers<Real, D>> {
    using Core = SolverCore<Backend, Real, D, Markers<Real, D>>;
    using Core::device, Core::domain, Core::grid_index, Core::particles, Core::constants,
        Core::tally;
    using Core::over_nodes, Core::over_particles, Core::halo, Core::optional_fields;

public:
    ClassicSolver(Backend& backend, const Problem& problem, const Slabs& cut)
        : ClassicSolver(backend, problem, cut, Core::fresh_start(problem)) {
        begin();
    }

    ClassicSolver(Backend& backend, const Problem& problem, const Slabs& cut, Unseeded /*tag*/,
                  const CarriedState<Real>& carried = {})
        : Core(backend, problem, cut, carried), grid_(allocate_grid(problem)) {}

    /// The cells are not ready until `begin`.
    ClassicSolver(Backend& backend, const Problem& problem, const Slabs& cut,
                  const CarriedState<Real>& carried)
        : ClassicSolver(backend, problem, cut, Unseeded{}, carried) {
        this->seed([&](const Seeder<D>& seeder, std::uint64_t first_id) {
            return Plant<Real, D>{seeder, particles().current(), particles().start(),
                                  grid_.tentative, first_id};
        });
        fill_sources(this->driven_boundaries().inflow().sources());
        fill_sources(this->non_reflecting_sides().layer().sources());
        this->read_status();
    }

    Advance advance(const Stretch& stretch) override {
        const exec::Range range(device(), exec::Steps{this->state().particles});
        const std::int64_t moved = this->state().particles;
        apply_pressure(stretch.stop_time);
        move();
        if (this->observer() != nullptr)
            this->observer()->catch_up(moving_particles(), particles().count(), this->clock());
        settle();
        read_gauges();
        advance_piston(this->problem(), this->own_state());
        return {1, moved, this->state().step};
    }

    std::unique_ptr<Solver> regrid() override {
        const exec::Range range(device(), "change_grid");
        const Problem larger = on_larger_grid(this->problem());
        auto next = std::make_unique<ClassicSolver>(
            device(), larger, Slabs(larger, this->communicator()), this->carried());
        coarsen_into(*next);
        next->inherit(*this, [&] { return next->sampler(next->grid_.tentative, nullptr); });
        next->begin();
        return next;
    }

    void keep(Archive& archive) override {
        this->keep_core(archive);
        const auto keep_field = [&](const std::string& name, auto* field,
                                    std::size_t per_node = 1) {
            const Slice own = own_slice(this->slabs(), per_node);
            archive.keep(name, device(), field + own.ranges[0].first, own);
        };
        const auto keep_flow = [&](const std::string& name, const CellFlow<D>& flow) {
            for (int a = 0; a < D; ++a)
                keep_field(name + "/velocity/" + std::to_string(a), flow.velocity[a]);
            keep_field(name + "/energy", flow.energy);
        };
        keep_field("cells/mass", grid_.mass);
        keep_field("cells/shares", grid_.shares.records, grid_.shares.nodes());
        keep_flow("cells", grid_.flow);
        keep_flow("cells/tentative", grid_.tentative);  // for what the sides keep in ghost cells
        if (!archive.restoring()) return;
        if (this->problem().has_outflow()) {  // a far side may have been stored as a wall
            fill_sources(this->non_reflecting_sides().layer().sources());
            fill_images();
        }
        halo().fetch_neighbours(cell_state());
    }

    void edit(const Edit& change) override {
        EditableState state{
            &particles().columns(), particles().count(), {}, grid_.flow.energy, grid_index().nodes};
        std::copy_n(grid_.flow.velocity.begin(), D, state.cell_velocity.begin());
        change(state);
        fill_images();
    }

    Balance balance(std::span<ConservedTotals> by_material) override {
        return this->ledger().balance(sampler(grid_.flow, nullptr), particles().count(), {},
                                      by_material);
    }

    void read_gauges() override {
        if (this->device_gauges().empty()) return;
        read_corners(this->device_gauges().corners_in_reach(this->problem()));
        this->device_gauges().read(sampler(grid_.flow, nullptr), {},
                                   {this->slabs().nodes(), nullptr, particles().start()},
                                   [](Span all) { return all; });
    }

    ParticleAccess access() override { return access_with(grid_.flow); }

    std::unique_ptr<Readout> readout() override {
        const exec::Range range(device(), "output");
        read_corners(grid_index().all_corners());
        return this->readout_of([this] {
            const Sampler<Real, D> own = sampler(grid_.flow, nullptr);
            return SamplerOverRanks<Sampler<Real, D>, D>{own, this->foreign_samples(own)};
        });
    }

    /// Move reads and writes the position, and Deposit the whole particle. Then come the cells.
    [[nodiscard]] double step_traffic() const override {
        constexpr int kMoveAndSort = 2 * D * sizeof(Real) + 7 * sizeof(Index);
        constexpr int kFlowPasses = 8;
        constexpr int kSharePasses = 4;
        constexpr int kOtherPasses = 4 * D + 20;
        return 1.0 * this->state().particles *
                   (2 * binning::bytes_of<Markers<Real, D>>() + kMoveAndSort +
                    optional_fields().traffic()) +
               1.0 * grid_index().nodes *
                   (kFlowPasses * (D + 2) * sizeof(double) +
                    (kSharePasses * grid_.shares.nodes() + kOtherPasses) * sizeof(Real));
    }

private:
    Grid<Real, D> allocate_grid(const Problem& problem) {
        const auto flow = [&] {
            return CellFlow<D>{domain().template vector_field<double>(),
                               domain().template field<double>()};
        };
        CornerShares<Real, D> shares{nullptr, constants().materials.count,
                                     problem.gravity != Point{}};
        shares.records = domain().field(shares.nodes());
        const Rm2628Rules<Real> rm2628{problem.scheme == Scheme::kRm2628,
                                       problem.rm2628.weigh_by_mass,
                                       problem.rm2628.assume_subsonic,
                                       static_cast<Real>(problem.courant),
                                       problem.curvature,
                                       problem.scheme == Scheme::kRm2628 && problem.curvature > 0
                                           ? domain().upload_by_column(inner_radii(problem.axes[0]))
                                           : nullptr,
                                       problem.axes[0].cells};
        return {rm2628,           domain().template field<double>(),
                flow(),           flow(),
                shares,           domain().vector_field(),
                domain().field(), domain().field(),
                domain().field(), domain().field(),
                domain().field()};
    }

    void fill_sources(const std::vector<HeldCell<D>>& all) {
        const exec::Buffer<HeldCell<D>> own(device(), this->slabs().own(all, &HeldCell<D>::node));
        exec::for_each(device(), static_cast<Index>(own.size()),
                       FillSources<D>{own.data(), grid_.tentative});
    }

    void fill_images() {
        exec::for_each(device(), domain().centres().groups,
                       FillImages<Real, D>{grid_, domain().centres()});
        halo().return_images(cell_state());
    }

    [[nodiscard]] Fields cell_state() const {
        return Fields(grid_.mass, grid_.flow.velocity, grid_.flow.energy)
            .add(grid_.shares.records, grid_.shares.nodes());
    }

    /// The old rows that make a rank's new ones may be any rank's, and are fetched first.
    void coarsen_into(ClassicSolver& next) {
        const Coarsening<D> change = next.coarsening();
        const exec::NodeBox<D> cells = next.slabs().own(change.old_grid);
        double* mass = grid_.mass;
        CellFlow<D> flow = grid_.flow;
        exec::Arena fetched(device());
        if (this->slabs().is_distributed()) {
            const Index factor = change.factor(D - 1);
            const Index first = 1 + (cells.first[D - 1] - change.old_grid.first[D - 1]) * factor;
            const Span wanted(first, first + cells.extent[D - 1] * factor);
            const auto field = [&] {
                return domain().template field_in<double>(fetched, this->slabs().nodes_of(wanted));
            };
            mass = field();
            flow.energy = field();
            for (double*& component : flow.velocity) component = field();
            halo().fetch_rows(Fields(grid_.mass, grid_.flow.velocity, grid_.flow.energy),
                              this->communicator().gather(wanted),
                              Fields(mass, flow.velocity, flow.energy));
        }
        exec::for_each(device(), cells.size(),
                       CoarsenCells<D>{change, cells, mass, flow, next.grid_.tentative});
    }

    /// Finds the cells' masses for particles that have not moved.
    void begin() {
        reserve_heat();
        this->key_by_present_cell();
        settle();
    }

    void reserve_heat() {
        if (grid_.shares.with_heat) fall_heat_.reserve(device(), particles().capacity());
    }

    void apply_pressure(double stop_time) {
        const exec::Range range(device(), "pressure");
        over_nodes(grid_index().all_corners(),
                   CornerPressure<Real, D>{constants(), grid_, tally()});
        this->share_status();
        this->choose_step(stop_time);
        halo().fetch_upper_corners(Fields(grid_.pressure, grid_.least_density));
        over_nodes(grid_index().real_cells(), Accelerate<Real, D>{constants(), grid_});
        if (this->driven_boundaries().has_any() || this->non_reflecting_sides().has_any())
            act_on_sides();
        this->far_sides().watch(
            grid_.flow.velocity, grid_.mass,
            [this](const auto& box, const auto& kernel) { this->over_nodes(box, kernel); });
        exec::for_each(device(), domain().centres().groups,
                       FillDriftImages<Real, D>{grid_, domain().centres()});
        const Fields drift(grid_.mean_velocity, grid_.drift_weight);
        halo().return_images(drift);
        halo().fetch_neighbours(drift);
        if (grid_.rm2628.in_use) {
            over_nodes(grid_index().real_cells(), FaceWork<Real, D>{constants(), grid_, tally()});
            return;
        }
        over_nodes(grid_index().all_corners(), CornerWork<Real, D>{constants(), grid_, tally()});
        halo().fetch_upper_corners(Fields(grid_.heat_by_mass, grid_.heat_by_energy));
        over_nodes(grid_index().real_cells(), ShareWork<Real, D>{constants(), grid_, tally()});
        this->non_reflecting_sides().over_distinct_cells(
            [&](auto* cells, auto* /*pushes*/) {
                return TakeGhostsWork<Real, D>{grid_index(), grid_, cells,
                                               constants().materials.least_energy};
            },
            [](Span items) { return items; });
    }

    void act_on_sides() {
        const auto all = [](Span items) { return items; };
        const Span own = this->slabs().nodes();
        const SideCells<Real, D> side_cells{grid_, this->status()};
        this->non_reflecting_sides().push(side_cells, all);
        this->driven_boundaries().drive(
            DrivenGrid<double, Real, D>{grid_.mass, grid_.flow.velocity, grid_.tentative.velocity,
                                        grid_.mean_velocity, own},
            this->state().piston, this->ledger().driven(), all);
        this->non_reflecting_sides().book(side_cells, own, this->ledger().driven(), all);
        this->ledger().post();
    }

    void move() {
        const exec::Range range(device(), "move");
        // Particles enter within the step, so they cost a second wait, to learn how many.
        if (this->problem().has(BoundaryRole::kInflow) || this->problem().has_outflow())
            this->read_status();
        const std::vector<InflowParticle<D>> all = this->due_particles();
        const std::vector<InflowParticle<D>> incoming =
            this->slabs().own(all, &InflowParticle<D>::cell);
        const auto count = static_cast<Index>(incoming.size());
        particles().reserve(particles().count() + count);
        reserve_heat();
        over_particles(Move<Real, D>{constants(), grid_, particles().current(), particles().keys(),
                                     fall_heat_.data(), tally()});

        const Index first = particles().append(count);
        exec::for_each(device(), count,
                       Admit<Real, D>{this->driven_boundaries().upload(incoming),
                                      particles().current(), particles().keys(), fall_heat_.data(),
                                      first, this->take_ids(std::ssize(all))});
        optional_fields().start(particles().keyed(), {first, first + count});
    }

    /// Brings the cells up to date with particles that have been given their new keys.
    void settle() {
        {
            const exec::Range range(device(), "bin");
            this->sort(&fall_heat_);
        }
        {
            const exec::Range range(device(), "deposit");

            exec::segmented_sum(
                device(), particles().segments(),
                Deposit<Real, D>{grid_.shares, grid_.rm2628, grid_index(), particles().keyed(),
                                 particles().spare(), fall_heat_.data()},
                grid_.shares.records);
        }
        const exec::Range range(device(), "repartition");
        this->over_cells(Repartition<Real, D>{
            grid_, particles().current(), particles().start(), particles().segments(),
            this->foreign_samples(sampler(grid_.tentative, nullptr))});
        fill_images();
        halo().fetch_neighbours(cell_state());
        this->commit(sampler(grid_.tentative, fall_heat_.data()));
        Real* peak = optional_fields().peak_pressure_in(particles().columns());
        if (peak == nullptr) return;
        read_corners(grid_index().all_corners());
        exec::for_each(device(), particles().count(),
                       RaisePeakPressure<Real, D>{sampler(grid_.flow, nullptr), peak});
    }

    ParticleAccess moving_particles() override { return access_with(grid_.tentative); }

    [[nodiscard]] ParticleAccess access_with(const CellFlow<D>& flow) {
        ParticleAccess found{&particles().columns(), particles().count()};
        std::copy_n(flow.velocity.begin(), D, found.cell_velocity.begin());
        return found;
    }

    /// For a sampler's density and pressure.
    void read_corners(const exec::NodeBox<D>& corners) {
        over_nodes(corners,
                   CornerReadings<Real, D>{constants(), grid_, grid_.least_density, grid_.pressure},
                   1);
    }

    [[nodiscard]] Sampler<Real, D> sampler(const CellFlow<D>& flow, const Real* fall_heat) {
        return {particles().current(), grid_index(),   flow,
                grid_.least_density,   grid_.pressure, fall_heat};
    }

    Grid<Real, D> grid_;
    exec::Buffer<Real> fall_heat_;
};

}  // namespace ejecta::pic::classic
