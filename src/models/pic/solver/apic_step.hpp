#pragma once

#include "models/pic/solver/apic_fields.hpp"
#include "models/pic/solver/apic_sleep.hpp"
#include "models/pic/solver/body_contact.hpp"
#include "models/pic/solver/border_contact.hpp"
#include "models/pic/solver/rare_laws.hpp"
#include "models/pic/solver/solver_core.hpp"
#include "pic/apic/gather_nodes.hpp"
#include "pic/apic/grid_update.hpp"
#include "pic/apic/move.hpp"
#include "pic/apic/seed_and_sample.hpp"
#include "pic/apic/sharpening.hpp"
#include "pic/apic/side_cells.hpp"
#include "pic/apic/step_control.hpp"
#include "pic/apic/stress_on_grid.hpp"
#include "pic/apic/update_stress.hpp"

namespace ejecta::pic::apic {

/// Owns the affine scheme's buffers, and launches the parts of its step. None of them waits.
template <class Backend, class Real, int D>
class ApicStep : public SolverCore<Backend, Real, D, Particles<Real, D>> {
protected:
    using Core = SolverCore<Backend, Real, D, Particles<Real, D>>;
    using Core::device, Core::domain, Core::grid_index, Core::particles, Core::constants,
        Core::tally;
    using Tiles = TiledParticles<Backend, Real, D, Particles<Real, D>>;

    ApicStep(Backend& backend, const Problem& problem, const Slabs& cut,
             const CarriedState<Real>& carried)
        : Core(backend, problem, cut, carried),
          has_two_phases_(has_gas_and_condensed_matter(problem)),
          control_(backend, 1),
          tiles_(backend, particles(), problem, this->slabs(), work(),
                 tile_record_size<D>(has_two_phases_, has_solids())),
          sleep_(backend, domain(), tiles_, sleep_threshold(problem)),
          grid_(fields_in<Grid<Real, D>>(domain(), rows().listed)),
          phases_(fields_in<PhaseFields<Real>>(domain(), rows().listed, has_two_phases_)),
          solid_(fields_in<SolidGrid<Real, D>>(domain(), rows().listed, has_solids())),
          images_(domain(), problem, rows()),
          rare_laws_(backend, domain(), problem),
          smoothing_{static_cast<Real>(problem.smoothing_courant),
                     static_cast<Real>(slowest_solid_sound_squared(problem))},
          most_expansion_(static_cast<Real>(most_expansion_to_split(problem))) {
        more_sums_.add(phases_);
        more_sums_.add(solid_.firm_sums);
        more_sums_.add(solid_.stress);
        if (has_border(problem)) border_.emplace(backend, problem, domain(), tiles_);
        if (const Bodies bodies(problem); bodies.can_meet())
            contact_.emplace(backend, domain(), tiles_, bodies, work());
    }

    [[nodiscard]] Tiles& tiles() { return tiles_; }
    [[nodiscard]] const Tiles& tiles() const { return tiles_; }
    [[nodiscard]] Sleep<Backend, Real, D>& sleep() { return sleep_; }
    /// Null unless two bodies may meet.
    [[nodiscard]] contact::BodyContact<Backend, Real, D>* contact() {
        return contact_ ? &*contact_ : nullptr;
    }
    /// Null if the run has none.
    [[nodiscard]] contact::BorderContact<Backend, Real, D>* border() {
        return border_ ? &*border_ : nullptr;
    }
    [[nodiscard]] const Grid<Real, D>& grid() const { return grid_; }
    /// These two are on the device.
    [[nodiscard]] StepControl<Real>* control() const { return control_.data(); }
    [[nodiscard]] Work* work() const { return &control()->work; }

    [[nodiscard]] Sampler<Real, D> sampler() { return sampler_of(particles().columns()); }
    [[nodiscard]] bool has_solids() const { return constants().materials.has_solids; }

    void predict_cells(Span slots) {
        exec::for_each_lane<Real>(
            device(), slots,
            PredictCells<Real, D>{constants(), particles().current(), particles().keys(), tally()});
    }

    template <class Slots>
    void raise_peak_pressure(const binning::ColumnSet& set, const Slots& slots) {
        Real* peak = this->optional_fields().peak_pressure_in(set);
        if (peak == nullptr) return;
        exec::for_each_lane<Real>(
            device(), slots,
            RaisePeakPressure<Real, D>{constants(), set.core<Particles<Real, D>>(), peak,
                                       rare_laws_.crush_in(set).now});
    }
    void raise_peak_pressure() {
        raise_peak_pressure(particles().columns(), Span(particles().count()));
    }

    /// For new particles, which may start under load.
    void crush_pores(Span slots) { rare_laws_.crush_pores(particles().columns(), slots); }

    /// The particles must lie in tiles.
    template <class Items>
    void read_gauges_in(const binning::ColumnSet& set, Items items) {
        if (this->device_gauges().empty()) return;
        this->device_gauges().read(sampler_of(set),
                                   has_solids() ? solids_in(set).stress : Deviator<Real*, D>{},
                                   {this->slabs().nodes(), tiles_.bins(), nullptr}, items);
    }

    /// `mark_bodies()` must leave the contact with the bodies' cells on all ranks.
    template <class MarkBodies>
    void bin(MarkBodies mark_bodies) {
        const exec::Range range(device(), "bin");
        const SleepMasks masks = sleep_.masks();
        exec::for_each(
            device(), tiles_.while_running(driven_cells().size()),
            MarkDriven<D>{driven_cells(), tiles_.grid(), tiles_.needed(), masks.stirred});
        if (border_) border_->stir(masks.stirred);
        if (sleep_.has_begun())
            exec::for_each(device(), tiles_.while_running(tiles_.grid().words()),
                           Wake<D>{tiles_.grid(), masks, tiles_.occupied()});
        tiles_.count_bins();
        if (contact_) {
            mark_bodies();
            contact_->list_sites();
        }
        exec::for_each(device(), 1,
                       BeginStep<Real>{control(), this->status(), this->rule(), tiles_.start()});
        if (grid_index().has(Boundary::kOpen)) {
            const exec::Live departing = tiles_.slots(&work()->departing);
            this->ledger().record_departures(sampler(), particles().order(), departing);
            if (this->observer() != nullptr)
                this->observer()->before_removal(this->moving_particles(), particles().order(),
                                                 departing);
        }
        tiles_.fill_bins(masks.sleeping);
    }

    /// Of one of the three parts of the list. One process has only the middle one.
    void deposit(int part) { deposit_on(tiles_.sums(part), kEveryBody, nullptr); }

    void deposit_bodies() {
        if (contact_) contact_->deposit([this](auto... arguments) { deposit_on(arguments...); });
    }

    void gather() {
        exec::for_each(device(), tiles_.node_items(),
                       GatherNodes<Real, D, Backend::kNodesPerItem>{
                           tiles_.records(), tiles_.ids(), constants().gravity, grid_, more_sums_});
        exec::for_each(
            device(),
            tiles_.while_running(images_.folded_centres.groups + images_.folded_corners.groups),
            FoldImages<Real, D>{grid_, more_sums_, images_.folded_centres, images_.folded_corners,
                                tiles_.grid(), tiles_.listed()});
        if (has_two_phases_)
            over_tiles(grid_index().all_corners(), RelaxPressures<Real, D>{phases_, relaxation()});
    }

    void apply_pressure() {
        const exec::Range range(device(), "pressure");
        accelerate();
        const exec::NodeBox<D> nodes = grid_index().all_nodes();
        const auto while_running = [this](Span all) { return tiles_.while_running(all); };
        const SideCells<Real, D> side_cells{grid_, tiles_.grid(), tiles_.listed(), this->status(),
                                            has_stress_shape(constants())};
        this->non_reflecting_sides().over_distinct_cells(
            [&](auto* cells, auto* pushes) {
                return EvenOutSides<Real, D>{constants(), side_cells, cells, pushes};
            },
            while_running);
        if (D > 1 && has_solids()) {
            this->non_reflecting_sides().over_distinct_cells(
                [&](auto* cells, auto* pushes) {
                    return DragSides<Real, D>{constants(), side_cells, cells, pushes};
                },
                while_running);
        }
        this->non_reflecting_sides().push(side_cells, while_running);
        if (sleep_.has_begun()) {
            exec::sum(device(), tiles_.places(&work()->tiles),
                      HoldCentres<Real, D>{tiles_.grid(), tiles_.ids(), sleep_.masks(), grid_,
                                           this->status(), &control()->wake_speed},
                      this->ledger().driven() + kMomentum);
        }
        if (border_) border_->push(view());
        if (contact_) contact_->meet(view());
        // A driven cell's acceleration is not what it will do, and must not reach its neighbours.
        const DrivenCells<D> driven = driven_cells();
        const Vec<Span, 2> kinds{Span(driven.held_count), Span(driven.held_count, driven.size())};
        for (const Span kind : kinds)  // a cell may be of both
            exec::for_each(device(), tiles_.while_running(kind),
                           ClearDriven<Real, D>{driven, grid_.sharpening});
        fill(FillImages<Real, D, 2>{images_.centres,
                                    grid_.mean_velocity,
                                    {grid_.smoothing, grid_.sharpening},
                                    side_states()});
        over_tiles(nodes, SharpenAcceleration<Real, D>{constants(), grid_});
        this->driven_boundaries().drive(
            DrivenGrid<Real, Real, D>{grid_.mass,
                                      grid_.velocity,
                                      grid_.new_velocity,
                                      {},
                                      this->slabs().nodes_of(rows().own)},
            this->state().piston, this->ledger().driven(), while_running);
        this->far_sides().watch(grid_.velocity, grid_.mass,
                                [this](const auto& box, const auto& kernel) {
                                    exec::for_each_node<Real>(device(), this->slabs().own(box),
                                                              tiles_.list(&work()->tiles), kernel);
                                });
        fill(FillImages<Real, D, 0>{images_.centres, grid_.new_velocity, {}, side_states()});
        over_tiles(nodes, SharpenMeanVelocity<Real, D>{grid_index(), grid_});
        fill(FillImages<Real, D, 0>{images_.centres, grid_.mean_velocity, {}, side_states()});
        this->non_reflecting_sides().book(side_cells, this->slabs().nodes_of(rows().own),
                                          this->ledger().driven(), while_running);
        strain();
    }

    /// It writes the spare set.
    void move() {
        const exec::Live moving = tiles_.slots(&work()->moving);
        const Particles<Real, D>& moved = particles().spare();
        MovedPeaks<Real> peaks;
        if (!changes_after_move())
            peaks = {this->optional_fields().peak_pressure_in(particles().columns()),
                     this->optional_fields().peak_pressure_in(particles().spare_columns())};
        const auto launch = [&]<bool Uneven>() {
            exec::for_each_lane<Real>(
                device(), moving,
                Move<Real, D, Uneven>{
                    constants(), grid_, relaxation(), solid_.firm_over_loose(), particles().keyed(),
                    moved, tiles_.next_keys(), particles().current().cell, particles().order(),
                    half_step_work(), smoothing_.least_sound_squared, most_expansion_, tally(),
                    &this->status()->specks, has_solids() ? MovedPeaks<Real>{} : peaks,
                    contact_ ? contact_->is_handed() : nullptr});
        };
        if (contact_)
            contact_->hand_motion(view(), particles().current(), moved, particles().order());
        constants().has_uneven_cells() ? launch.template operator()<true>()
                                       : launch.template operator()<false>();
        if (border_) border_->keep_out(particles().current(), moved, particles().order(), tally());
        reorder_optional_fields(device(), particles(), moving,
                                has_solids() ? binning::count_of<SolidParticles<Real, D>>() : 0,
                                peaks.from);
        rare_laws_.crush_pores(particles().spare_columns(), moving);
        if (has_solids()) update_stress(moving, peaks);
        if (contact_) contact_->forget_handed();
        rare_laws_.after_stress(particles().spare_columns(), moving, tally(),
                                this->ledger().driven() + kInternal);
        if (has_two_phases_) {
            exec::for_each(device(), tiles_.cells(),
                           ShareHeat<Real, D>{moved, tiles_.start(), &control()->shock_energy,
                                              tally(), &this->status()->cell_energy,
                                              constants().materials.least_energy});
        }
        if (changes_after_move()) raise_peak_pressure(particles().spare_columns(), moving);
        read_gauges_in(particles().spare_columns(),
                       [this](Span all) { return tiles_.while_running(all); });
        if (this->observer() != nullptr)
            this->observer()->after_move({&particles().spare_columns()}, moving, this->clock(),
                                         &control()->is_observer_behind);
        if (!this->problem().splitting) return;
        exec::for_each(device(), tiles_.while_running(split_groups()),
                       CountOffspring<D>{moved.splits_left, &work()->moving, tally(),
                                         &control()->turnover.offspring});
    }

    /// Those that have been granted, in the current set. The order is scratch by now.
    void split() {
        if (!this->problem().splitting) return;
        const SplitGrant* grant = &control()->grant;
        const exec::Live groups{&grant->groups, split_groups()};
        exec::for_each(
            device(), groups,
            FlagSplits<D>{particles().current().splits_left, grant, particles().order()});
        exec::exclusive_scan(device(), particles().order(), groups, 0);
        exec::for_each(device(), groups,
                       Split<Real, D>{constants(), particles().current(),
                                      particles().columns().optional_on_device(),
                                      particles().keys(), grant, particles().order(), tally()});
    }

private:
    [[nodiscard]] const TileRows& rows() const { return tiles_.grid().rows; }
    [[nodiscard]] Index split_groups() { return groups_of(kSplitGroup, particles().capacity()); }
    [[nodiscard]] DrivenCells<D> driven_cells() {
        return this->driven_boundaries().cells(this->state().piston);
    }

    void accelerate() {
        const exec::NodeBox<D> nodes = grid_index().all_nodes();
        const exec::NodeBox<D> corners = grid_index().all_corners();
        if (border_) border_->fill_corners(view());
        if (has_solids()) over_tiles(corners, CornerStress<Real, D>{constants(), grid_, solid_});
        over_tiles(corners, CornerPressure<Real, D>{constants(), grid_});
        if (contact_) contact_->share_corners(view(), corner_groups<D>(has_two_phases_, false));
        over_tiles(nodes,
                   Accelerate<Real, D>{constants(), grid_, smoothing_, solid_.firm_weight()});
        if (has_solids())
            over_tiles(nodes, AccelerateByStress<Real, D>{constants(), grid_, solid_});
    }

    void strain() {
        const exec::NodeBox<D> corners = grid_index().all_corners();
        over_tiles(corners, CornerDivergence<Real, D>{constants(), grid_, solid_.loose_weight()});
        if (has_solids())
            over_tiles(corners, CornerStrainRate<Real, D>{constants(), grid_, solid_});
        if (border_) border_->strain_and_book(view(), this->ledger().driven() + kMomentum);
        if (contact_) contact_->strain(view(), relaxation());
        if (border_) border_->squeeze_films(view(), relaxation());
        fill(FillImages<Real, 0, 1>{images_.ringed_corners, {}, {grid_.plain_divergence}});
        over_tiles(corners, LimitViscosity<Real, D>{grid_index(), grid_});
        fill(FillImages<Real, 0, 1>{images_.corners, {}, {grid_.limited_divergence}});
    }

    void deposit_on(const exec::TileSums<Real>& job, int body, const std::uint8_t* body_of) {
        if (has_solids()) {
            has_two_phases_ ? deposit_with<true, true>(job, body, body_of)
                            : deposit_with<false, true>(job, body, body_of);
        } else {
            has_two_phases_ ? deposit_with<true, false>(job, body, body_of)
                            : deposit_with<false, false>(job, body, body_of);
        }
    }

    template <bool TwoPhases, bool Solids>
    void deposit_with(const exec::TileSums<Real>& job, int body, const std::uint8_t* body_of) {
        Deposit<Real, D, TwoPhases, Solids> kernel{constants(), particles().current(),
                                                   half_step_work()};
        if constexpr (Solids) {
            kernel.solids = solids_in(particles().columns());
            kernel.crush = rare_laws_.crush_in(particles().columns());
            kernel.deposited = DepositedStress<Real, D>::in(solids_in(particles().spare_columns()));
        }
        kernel.body = body;
        kernel.body_of = body_of;
        exec::sum_on_tiles(device(), job, kernel);
    }

    void update_stress(const exec::Live& moving, const MovedPeaks<Real>& peaks) {
        const SolidParticles<Real, D> next = solids_in(particles().spare_columns());
        HandedRates<Real, D> handed;
        if (contact_)
            handed = contact_->hand_rates(particles().current(), particles().spare(),
                                          DepositedStress<Real, D>::in(next).fraction);
        exec::for_each_lane<Real>(
            device(), moving,
            UpdateStress<Real, D>{constants(), solid_, particles().spare(),
                                  solids_in(particles().columns()), next, particles().order(),
                                  peaks, handed,
                                  rare_laws_.crush_in(particles().spare_columns()).now});
    }

    /// Whether Move and UpdateStress lack something that a particle's pressure depends on.
    [[nodiscard]] bool changes_after_move() const {
        const Problem& problem = this->problem();
        return has_two_phases_ || border_changes_particles(problem) ||
               !problem.detonations.empty() || any_material(problem.materials, is_porous);
    }
    [[nodiscard]] SideStates side_states() const {
        return border_ ? border_->side_states() : SideStates{};
    }

    [[nodiscard]] NodeView<Real, D> view() const {
        return {constants(),
                grid_,
                solid_,
                {phases_[kPhaseVolume], phases_[kPhaseWork]},
                border_ ? border_->obstacle_volume() : nullptr,
                {tiles_.grid(), side_states()},
                tiles_.listed(),
                smoothing_.least_sound_squared};
    }

    /// The results take the place of sums that GasAtCorners does not have.
    [[nodiscard]] Relaxation<Real> relaxation() const {
        return {phases_[kPhaseStiffness], phases_[kPhaseSums + kPhaseVolume],
                phases_[kPhaseSums + kPhaseWork]};
    }

    /// Borrows an array that Move is about to overwrite, slot for slot.
    [[nodiscard]] Real* half_step_work() { return particles().spare().viscous_work; }

    [[nodiscard]] static SolidParticles<Real, D> solids_in(const binning::ColumnSet& set) {
        return set.last<SolidParticles<Real, D>>();
    }

    [[nodiscard]] Sampler<Real, D> sampler_of(const binning::ColumnSet& set) const {
        return {set.core<Particles<Real, D>>(), constants().materials.table,
                constants().ambient_pressure, has_solids() ? solids_in(set).damage : nullptr,
                rare_laws_.crush_in(set).now};
    }

    template <class Kernel>
    void over_tiles(exec::NodeBox<D> box, const Kernel& kernel) {
        if (rows().are_unrolled) {
            box.first[D - 1] = rows().listed.first;
            box.extent[D - 1] = rows().listed.size();
        }
        exec::for_each_node<Real>(device(), box, tiles_.list(&work()->tiles), kernel);
    }

    template <class Fill>
    void fill(const Fill& kernel) {
        exec::for_each(device(), tiles_.while_running(kernel.halo.groups),
                       FillListedImages<Fill, D>{kernel, tiles_.grid(), tiles_.listed()});
    }

    bool has_two_phases_;
    exec::Buffer<StepControl<Real>> control_;
    Tiles tiles_;
    Sleep<Backend, Real, D> sleep_;
    Grid<Real, D> grid_;
    PhaseFields<Real> phases_;
    SolidGrid<Real, D> solid_;
    MoreCornerSums<Real, D> more_sums_;
    Images images_;
    RareLaws<Backend, Real, D> rare_laws_;
    Smoothing<Real> smoothing_;
    Real most_expansion_;
    std::optional<contact::BodyContact<Backend, Real, D>> contact_;
    std::optional<contact::BorderContact<Backend, Real, D>> border_;
};

}  // namespace ejecta::pic::apic
