#pragma once

#include <algorithm>
#include <cmath>

#include "exec/reproducible_sum.hpp"
#include "modelling/archive.hpp"
#include "models/pic/setup/domain.hpp"
#include "models/pic/solver/tiled_particles.hpp"
#include "pic/apic/sleep.hpp"
#include "pic/grid/regrid.hpp"

namespace ejecta::pic::apic {

/// The masks of pic/apic/sleep.hpp, and the host's part: deciding what falls asleep. The device
/// alone wakes it.
template <class Backend, class Real, int D>
class Sleep {
public:
    using Tiles = TiledParticles<Backend, Real, D, Particles<Real, D>>;

    Sleep(Backend& device, const Domain<Real, D>& domain, Tiles& tiles, double threshold)
        : device_(device),
          domain_(domain),
          tiles_(tiles),
          threshold_(threshold),
          peak_(device, 1),
          count_(device, 1) {
        if (threshold == 0) return;
        restless_ = tiles.new_mask();
        wakeful_ = tiles.new_mask();
        masks_ = {tiles.new_mask(), tiles.new_mask(), tiles.new_mask(), tiles.new_mask(),
                  tiles.new_mask()};
    }

    [[nodiscard]] bool has_begun() const { return has_begun_; }
    /// Null until something has fallen asleep.
    [[nodiscard]] SleepMasks masks() const { return has_begun_ ? masks_ : SleepMasks{}; }
    [[nodiscard]] Real wake_speed() const { return wake_speed_; }
    [[nodiscard]] Real sleepers_sound() const { return sleepers_sound_; }

    /// Straight after step number `step`, whose tiles are `listed`. Renews the threshold, and
    /// returns whether enough could fall asleep to pay for laying the particles out anew.
    [[nodiscard]] bool review(const Grid<Real, D>& grid, const Span* listed, std::int64_t step,
                              const SolverState& state) {
        constexpr double kLeastFlow = 1e-6;  // over the fastest signal: less is taken for round-off
        constexpr double kStepsToFall = 512;
        constexpr std::int64_t kStepsAhead = 16;
        constexpr std::int64_t kLeastShare = 32;
        if (threshold_ == 0 || !std::isfinite(state.signal_speed)) return false;
        const exec::Range range(device_, "sleep");
        const double flow = std::sqrt(peak_of([&](exec::Tally* tally) {
            exec::for_each_node<Real>(
                device_, domain_.slabs().own(domain_.grid_index().real_cells()),
                tiles_.list(listed), WatchFlow<Real, D>{grid.new_velocity, tally});
        }));
        const double wake_speed = threshold_ * std::max(flow, kLeastFlow * state.signal_speed);
        wake_speed_ = static_cast<Real>(wake_speed);

        // Early on, a steady force has not had the time to show itself.
        const double rest_speed =
            wake_speed * std::min(static_cast<double>(step) / kStepsToFall, 0.5);
        tiles_.clear(restless_);
        tiles_.clear(wakeful_);
        exec::for_each(device_, tiles_.places(listed),
                       FindRestless<Real, D>{tiles_.grid(), tiles_.ids(), grid,
                                             static_cast<Real>(std::min(step, kStepsAhead)),
                                             static_cast<Real>(rest_speed), restless_});
        parallel::exchange_on_device(communicator(), device_, tiles_.messages_of(restless_));
        exec::for_each(device_, words(),
                       MarkNear<D>{tiles_.grid(), restless_, kAwakeReach, wakeful_});
        device_.clear(count_.data(), sizeof(Index));
        exec::for_each(device_, words(),
                       CountDrowsy<D>{tiles_.grid(), tiles_.bins(), tiles_.occupied(), wakeful_,
                                      count_.data()});
        const std::int64_t drowsy =
            parallel::sum_before(communicator().gather(count_.read()), communicator().size());
        return drowsy > 0 && drowsy * kLeastShare >= state.particles;
    }

    /// After a review. The particles must lie plainly, and within their cells.
    void fall_asleep(const Index* start) {
        has_begun_ = true;
        for (const NodeMask mask : {masks_.spread, masks_.free, masks_.complete, masks_.sleeping})
            tiles_.clear(mask);
        device_.copy(masks_.stirred.words, restless_.words, words() * sizeof(unsigned));
        exec::for_each(device_, domain_.slabs().nodes(),
                       MarkSleeping<D>{tiles_.grid(), start, wakeful_, masks_.sleeping});
    }

    /// Likewise. It adds the impulse to `momentum`.
    void bring_to_rest(const Particles<Real, D>& particles, Index count,
                       exec::ReproducibleSum* momentum) {
        if (has_begun_)
            exec::sum(device_, count,
                      BringToRest<Real, D>{tiles_.grid(), masks_.sleeping, particles}, momentum);
    }

    /// With the particles lying plainly.
    void wake_all() {
        has_begun_ = false;
        sleepers_sound_ = 0;
    }

    /// For a step that was given up: cells that it marked to wake must be marked again.
    void forget_waking() {
        if (has_begun_) tiles_.clear(masks_.spread);
    }

    /// With the particles in tiles.
    void measure_sound(const Particles<Real, D>& particles) {
        sleepers_sound_ = static_cast<Real>(peak_of([&](exec::Tally* tally) {
            exec::for_each_lane<Real>(device_, tiles_.sleepers_end(),
                                      FindSleepersSound<Real, D>{domain_.constants(), particles,
                                                                 tiles_.filled_slots(), tally});
        }));
    }

    void keep(Archive& archive) {
        if (threshold_ == 0 || archive.lacks("sleep/has_begun")) return;
        archive.keep("sleep/has_begun", has_begun_);
        if (!has_begun_) return;
        archive.keep("sleep/wake_speed", wake_speed_);
        archive.keep("sleep/sound_speed", sleepers_sound_);
        keep(archive, "sleep/stirred", masks_.stirred);
        keep(archive, "sleep/sleeping", masks_.sleeping);
        if (archive.restoring())
            parallel::exchange_on_device(communicator(), device_,
                                         tiles_.messages_of(masks_.stirred));
    }

private:
    [[nodiscard]] parallel::Communicator& communicator() const {
        return domain_.slabs().communicator();
    }
    [[nodiscard]] Index words() const { return tiles_.grid().words(); }

    /// Over all ranks.
    template <class Launch>
    [[nodiscard]] double peak_of(Launch launch) {
        device_.clear(peak_.data(), sizeof(exec::Tally));
        launch(peak_.data());
        const std::vector<double> peaks = communicator().gather(peak_.read().peak());
        return *std::max_element(peaks.begin(), peaks.end());
    }

    /// Without the ghost rows of a periodic side, which ranks use for other rows.
    void keep(Archive& archive, const std::string& name, NodeMask mask) {
        const Slabs& slabs = domain_.slabs();
        const Index ghosts = slabs.is_periodic() ? 1 : 0;
        const Span all = D == 1 ? Span(1) : Span(ghosts, slabs.all_rows() - ghosts);
        const Span own = Slabs::overlap(all, slabs.rows());
        const Slice rows{static_cast<std::size_t>(all.size()),
                         {{static_cast<std::size_t>(own.first - all.first),
                           static_cast<std::size_t>(own.size())}}};
        archive.keep(name, device_, tiles_.first_word(mask, own.first),
                     rows.times(tiles_.row_words()));
    }

    Backend& device_;
    const Domain<Real, D>& domain_;
    Tiles& tiles_;
    double threshold_;
    bool has_begun_ = false;
    Real wake_speed_ = 0;
    Real sleepers_sound_ = 0;
    SleepMasks masks_;
    NodeMask restless_;
    NodeMask wakeful_;
    exec::Buffer<exec::Tally> peak_;
    exec::Buffer<Index> count_;
};

}  // namespace ejecta::pic::apic
